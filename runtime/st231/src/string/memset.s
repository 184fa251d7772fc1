# void *memset(void *to, int value, size_t size)
#
# The machine makes one store a cycle. The ladder is a run of stores in bundles of one syllable, and a jump into its
# middle fills as many words as are wanted, with no test.
#
# $r17 is the value in each of its bytes, $r19 points just past what the ladder fills, $r20 is the end of the block,
# and $r21 keeps the return address.

	.section .text.memset
	.proc
memset::
	zxtb $r17 = $r17 ; and $r22 = $r16, 3 ; and $r23 = $r18, 3 ; and $r24 = $r18, 124 ;;
	orl $b0 = $r22, $r23 ; sub $r63 = .Lfilled, $r24 ; mov $r21 = $r63 ;;
	mul32 $r17 = $r17, 0x01010101 ; add $r19 = $r16, $r24 ; add $r20 = $r16, $r18 ;;
	cmpltu $b2 = $r18, 4 ; cmpeq $b3 = $r18, 0 ; add $r22 = $r16, 3 ; and $r23 = $r20, -4 ;;
	br $b0, .Lmisaligned ; cmpne $b1 = $r19, $r20 ; and $r22 = $r22, -4 ;;
	# First the words beyond a multiple of 32, then 32 at a time.
	goto $r63 ; mov $r63 = $r21 ; add $r20 = $r20, -128 ;;
.Lfill:
	.set .Loffset, -128
	.rept 32
	stw .Loffset[$r19] = $r17 ;;
	.set .Loffset, .Loffset + 4
	.endr
.Lfilled:
	br $b1, .Lfill ; add $r19 = $r19, 128 ; cmpne $b1 = $r19, $r20 ;;
	return ;;

	# A byte and an aligned half reach a word boundary from either end. The words from $r22 to $r23 are left.
.Lmisaligned:
	br $b2, .Lshort ; sub $r24 = $r23, $r22 ; add $r25 = $r16, 1 ; and $r26 = $r20, -2 ;;
	stb 0[$r16] = $r17 ; and $r24 = $r24, 124 ; and $r25 = $r25, -2 ;;
	stb -1[$r20] = $r17 ; sub $r63 = .Lfilled, $r24 ; add $r19 = $r22, $r24 ;;
	sth 0[$r25] = $r17 ; cmpne $b1 = $r19, $r23 ; add $r20 = $r23, -128 ;;
	goto $r63 ; mov $r63 = $r21 ; sth -2[$r26] = $r17 ;;

	# Of one to three bytes, the first, the middle and the last are all.
.Lshort:
	br $b3, .Lempty ; mov $r63 = $r21 ; shru $r18 = $r18, 1 ;;
	stb 0[$r16] = $r17 ; add $r18 = $r16, $r18 ;;
	stb 0[$r18] = $r17 ;;
	return ; stb -1[$r20] = $r17 ;;
.Lempty:
	return ;;
	.endp
