# void *memcpy(void *to, const void *from, size_t size)
#
# The machine makes one access a cycle, so a word takes two. A ladder is a run of loads, or of stores, in bundles of
# one syllable. A jump into its middle moves as many items as are wanted, with no test and no wait for a load.
# It goes upwards and loads before it stores, so this is also right for blocks that
# overlap if the destination is the lower.
#
# $r19 and $r20 point just past what the ladders move, $r21 keeps the return address, and $r30 to $r61 hold data.

	.macro rung operation, number, step
	.ifc \operation, load
	ld\step $r\number = (\number - 62) * .Lsize_\step[$r19] ;;
	.else
	st\step (\number - 62) * .Lsize_\step[$r20] = $r\number ;;
	.endif
	.endm

	.macro last_half operation, step
	.irp number, 46, 47, 48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61
	rung \operation, \number, \step
	.endr
	.endm

	.macro word_ladder operation
	.irp number, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45
	rung \operation, \number, w
	.endr
	last_half \operation, w
	.endm

	.equ .Lsize_w, 4
	.equ .Lsize_b, 1

	.section .text.memcpy
	.proc
memcpy::
	and $r22 = $r16, 3 ; and $r23 = $r17, 3 ; and $r24 = $r18, 124 ; mov $r21 = $r63 ;;
	orl $b0 = $r22, $r23 ; sub $r63 = .Lwords_loaded, $r24 ; add $r19 = $r17, $r24 ;;
	add $r20 = $r16, $r24 ; sub $r25 = .Lwords_stored, $r24 ; cmpgeu $b1 = $r18, 128 ;;
	and $r26 = $r18, 3 ; mov $r27 = .Lstore_words ; cmpltu $b3 = $r18, 16 ;;
	br $b0, .Lmisaligned ; cmpne $b2 = $r26, 0 ; shl $r24 = $r18, 2 ;;
	# First the words beyond a multiple of 32, then 32 at a time.
	goto $r63 ; mov $r63 = $r25 ;;
.Lload_words:
	word_ladder load
.Lwords_loaded:
	goto $r63 ; slct $r63 = $b1, $r27, $r21 ; add $r19 = $r19, 128 ; add $r18 = $r18, -128 ;;
.Lstore_words:
	word_ladder store
.Lwords_stored:
	br $b1, .Lload_words ; add $r20 = $r20, 128 ; cmpgeu $b1 = $r18, 128 ; shru $r24 = $r26, 1 ;;
	br $b2, .Ltail ; add $r22 = $r19, $r24 ; add $r23 = $r19, $r26 ;;
	return ;;

	# Of one to three bytes, the first, the middle and the last are all.
.Ltail:
	ldb $r30 = -128[$r19] ; add $r24 = $r20, $r24 ; add $r26 = $r20, $r26 ;;
	ldb $r31 = -128[$r22] ;;
	ldb $r32 = -129[$r23] ;;
	stb -128[$r20] = $r30 ;;
	stb -128[$r24] = $r31 ;;
	return ; stb -129[$r26] = $r32 ;;

.Lmisaligned:
	brf $b3, .Llong ; sub $r63 = .Lbytes_loaded, $r24 ; add $r19 = $r17, $r18 ;;
	sub $r25 = .Lbytes_stored, $r24 ; add $r20 = $r16, $r18 ;;
	goto $r63 ; mov $r63 = $r25 ;;
	last_half load, b
.Lbytes_loaded:
	goto $r63 ; mov $r63 = $r21 ;;
	last_half store, b
.Lbytes_stored:
	return ;;
.Llong:
	goto __copy_misaligned ; mov $r63 = $r21 ;;
	.endp

	.globl __copy_upwards
__copy_upwards = memcpy
