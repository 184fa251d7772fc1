# The entry of a program. It leaves the simulator's four arguments, in $r16 to $r19, to the C library.
	.text
	.proc
_start::
	mov $r12 = __stack_top - 32		# The callee's scratch area, rounded up.
	;;
	.ifdef INITIALISES_MEMORY
# Each entry of the linker's table has a load address, an address, a size to copy and a size to clear.
	mov $r24 = __psicc_sections_start
	mov $r25 = __psicc_sections_end
	;;
1:	cmpeq $b0 = $r24, $r25 ; ldw $r26 = 0[$r24] ;;
	br $b0, 6f ;;
	ldw $r27 = 4[$r24] ;;
	ldw $r28 = 8[$r24] ;;
	ldw $r29 = 12[$r24] ; add $r24 = $r24, 16 ; cmpeq $b0 = $r26, $r27 ;;
	slctf $r28 = $b0, $r28, 0 ;;
2:	cmpeq $b0 = $r28, 0 ; ldbu.d $r30 = 0[$r26] ;;
	br $b0, 3f ; add $r26 = $r26, 1 ; add $r28 = $r28, -1 ;;
	goto 2b ; stb 0[$r27] = $r30 ; add $r27 = $r27, 1 ;;
3:	and $r30 = $r27, 3 ; cmpgeu $r31 = $r29, 4 ;;
	cmpgt $b1 = $r31, $r30 ; cmpeq $b0 = $r29, 0 ;;
	brf $b1, 5f ; add $r30 = $r29, -4 ;;
4:	stw 0[$r27] = $r0 ; cmpgeu $b1 = $r30, 4 ; mov $r29 = $r30 ; add $r27 = $r27, 4 ;;
	br $b1, 4b ; add $r30 = $r30, -4 ;;
	goto 3b ;;
5:	br $b0, 1b ; add $r29 = $r29, -1 ;;
	goto 3b ; stb 0[$r27] = $r0 ; add $r27 = $r27, 1 ;;
6:
	.endif
	call $r63 = __libc_start
	;;
	.endp
