/* `strcpy`, `stpcpy` and `strcmp`. Each needs two accesses for a byte, and these loops make one in every bundle.
 * Most strings are too short or too ill aligned for words to do better. The loads run four bytes ahead of the
 * tests, and so are dismissible. */

#define to $r18
#define from $r17

/* Byte N of an iteration is in $r2N, and $bN says that it is the last. */
	.macro store_byte this, next, returns_end
	stb \this[to] = $r2\this ; cmpeq $b\next = $r2\next, 0
	.if \returns_end
	add $r16 = to, \this
	.endif
	;;
	.endm

	.macro copy_routine name, returns_end
	.section .text.\name
	.proc
\name::
	ldbu $r20 = 0[from] ; mov to = $r16 ;;
	ldbu.d $r21 = 1[from] ;;
	ldbu.d $r22 = 2[from] ;;
	ldbu.d $r23 = 3[from] ; cmpeq $b0 = $r20, 0 ;;
1:	store_byte 0, 1, \returns_end
	br $b0, 2f ; ldbu.d $r20 = 4[from] ;;
	store_byte 1, 2, \returns_end
	br $b1, 2f ; ldbu.d $r21 = 5[from] ;;
	store_byte 2, 3, \returns_end
	br $b2, 2f ; ldbu.d $r22 = 6[from] ;;
	store_byte 3, 0, \returns_end
	brf $b3, 1b ; ldbu.d $r23 = 7[from] ; add from = from, 4 ; add to = to, 4 ;;
2:	return ;;
	.endp
	.endm

	copy_routine strcpy, 0
	copy_routine stpcpy, 1

#define left $r18
#define right $r17
#define at_end $r19

/* Byte N of each string is in $r2N and $r3N, their difference is in $r4N, and $bN says that it decides. */
	.section .text.strcmp
	.proc
strcmp::
	ldbu $r20 = 0[$r16] ; mov left = $r16 ;;
	ldbu $r30 = 0[right] ;;
	ldbu.d $r21 = 1[left] ;;
	ldbu.d $r31 = 1[right] ;;
	ldbu.d $r22 = 2[left] ; sub $r40 = $r20, $r30 ; cmpeq at_end = $r20, 0 ;;
	ldbu.d $r32 = 2[right] ; orl $b0 = $r40, at_end ;;
	ldbu.d $r23 = 3[left] ; sub $r41 = $r21, $r31 ; cmpeq at_end = $r21, 0 ;;
1:	ldbu.d $r33 = 3[right] ; orl $b1 = $r41, at_end ; mov $r16 = $r40 ; add left = left, 4 ;;
	br $b0, 2f ; ldbu.d $r20 = 0[left] ; sub $r42 = $r22, $r32 ; cmpeq at_end = $r22, 0 ;;
	ldbu.d $r30 = 4[right] ; orl $b2 = $r42, at_end ; mov $r16 = $r41 ; add right = right, 4 ;;
	br $b1, 2f ; ldbu.d $r21 = 1[left] ; sub $r43 = $r23, $r33 ; cmpeq at_end = $r23, 0 ;;
	ldbu.d $r31 = 1[right] ; orl $b3 = $r43, at_end ; mov $r16 = $r42 ;;
	br $b2, 2f ; ldbu.d $r22 = 2[left] ; sub $r40 = $r20, $r30 ; cmpeq at_end = $r20, 0 ;;
	ldbu.d $r32 = 2[right] ; orl $b0 = $r40, at_end ; mov $r16 = $r43 ;;
	brf $b3, 1b ; ldbu.d $r23 = 3[left] ; sub $r41 = $r21, $r31 ; cmpeq at_end = $r21, 0 ;;
2:	return ;;
	.endp
