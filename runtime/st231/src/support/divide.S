/* Division of 32-bit integers, which the ST231 lacks.
 *
 * A quotient is a product with the divisor's reciprocal, from the table in reciprocal.c.
 *
 * - If the dividend has 24 bits and the divisor 8, the dividend plus one, times the entry, has the quotient in its
 *   high word. Its low word is a fraction, which gives the remainder when it is multiplied by the divisor.
 * - For a larger dividend the product may be one too low, and the remainder tells whether it is.
 * - For a larger divisor, the entry for its first 8 bits is good for a quotient of 6 bits. A longer one is refined
 *   as reciprocal.h says. Either may be one too low.
 *
 * The first bundles prepare all three cases while the branch that chooses is decided. */

#define result $r16
#define entry $r20
#define rough_entry $r21
#define zeros $r22
#define normal $r23 /* the divisor, with its first one moved to the top */
#define quotient $r24
#define error $r25
#define sign $r26 /* -1 if the result is to be negated */
#define x $r27
#define y $r28
#define z $r29
#define is_not_small $b0
#define is_by_zero $b1
#define is_large_divisor $b2
#define is_long_quotient $b3

/* Returns the result for the magnitudes `n` and `d`, from a quotient that may be one too low. */
	.macro correct n, d, is_signed, wants_remainder
	.if \wants_remainder
	mul32 x = quotient, \d ; sub y = \n, \d ;;
	sub x = \n, x ; sub y = y, x ;;
	.if \is_signed
	minu x = x, y ;;
	xor x = x, sign ;;
	return ; sub result = x, sign ;;
	.else
	return ; minu result = x, y ;;
	.endif
	.else
	/* The quotient is too low if its product is below y, which is n - d + 1 or else zero. */
	mul32 x = quotient, \d ; add z = \d, -1
	.if \is_signed
	xor quotient = quotient, sign ;;
	maxu y = \n, z ; sub quotient = quotient, sign ; or sign = sign, 1 ;;
	sub y = y, z ; add z = quotient, sign ;;
	cmpltu $b0 = x, y ;;
	return ; slct result = $b0, z, quotient ;;
	.else
	;;
	maxu y = \n, z ;;
	sub y = y, z ;;
	cmpltu x = x, y ;;
	return ; add result = quotient, x ;;
	.endif
	.endif
	.endm

/* From the bundle after the branch on `is_not_small`. The dividend plus one is in z. */
	.macro small_operands wants_remainder
	.if \wants_remainder
	br is_by_zero, __divided_by_zero ; mul32 x = z, entry ;;
	return ; mul64hu result = x, $r17 ;;
	.else
	br is_by_zero, __divided_by_zero ; mul64hu result = z, entry ;;
	return ;;
	.endif
	.endm

/* From when the load of `rough_entry` is under way. The entry is exact to 24 bits for the divisor rounded up, so the
 * relative error of the estimate is the entry times what rounding added. */
	.macro large_divisor n, d, is_signed, wants_remainder
	orc error = normal, 0 ; sub zeros = 31, zeros ;;
	shl error = error, 8 ;;
	mul64hu error = error, rough_entry ; shl x = rough_entry, 7 ;;
	br is_long_quotient, 1f ; mul64hu quotient = \n, x ;;
	shru quotient = quotient, zeros ;;
	correct \n, \d, \is_signed, \wants_remainder
1:	mul64hu z = error, error ;;
	mul64hu x = quotient, error ;;
	mul64hu y = quotient, z ;;
	mul64hu z = x, z ; add quotient = quotient, x ;;
	add quotient = quotient, y ;;
	add quotient = quotient, z ;;
	shru quotient = quotient, zeros ;;
	correct \n, \d, \is_signed, \wants_remainder
	.endm

	.macro unsigned_routine name, wants_remainder
	.section .text.\name
	.proc
\name::
	zxtb entry = $r17 ; shru x = $r16, 24 ; shru y = $r17, 8 ; clz zeros = $r17 ;;
	sh2add entry = entry, __reciprocals ; orl is_not_small = x, y ; shl normal = $r17, zeros ;;
	ldw.d entry = -4[entry] ; cmpeq is_by_zero = $r17, 0 ; shru rough_entry = normal, 24 ; cmpne is_large_divisor = y, 0 ;;
	sh2add rough_entry = rough_entry, __reciprocals ; add z = $r16, 1 ; shru x = $r16, 6 ;;
	br is_not_small, 2f ; cmpgeu is_long_quotient = x, $r17 ;;
	small_operands \wants_remainder
2:	br is_large_divisor, 3f ; mul64hu quotient = $r16, entry ; ldw.d rough_entry = 0[rough_entry] ;;
	br is_by_zero, __divided_by_zero ;;
	correct $r16, $r17, 0, \wants_remainder
3:	large_divisor $r16, $r17, 0, \wants_remainder
	.endp
	.endm

/* A quotient is negative if the operands' signs differ; a remainder has the sign of the dividend. The magnitudes go
 * to $r18 and $r19. */
	.macro signed_routine name, wants_remainder
	.section .text.\name
	.proc
\name::
	zxtb entry = $r17 ; shru x = $r16, 24 ; shru y = $r17, 8 ; sub $r19 = 0, $r17 ;;
	sh2add entry = entry, __reciprocals ; orl is_not_small = x, y ; max $r19 = $r17, $r19 ;;
	ldw.d entry = -4[entry] ; cmpeq is_by_zero = $r17, 0 ; clz zeros = $r19 ; sub $r18 = 0, $r16 ;;
	add z = $r16, 1 ; max $r18 = $r16, $r18 ; shl normal = $r19, zeros ; cmpgtu is_large_divisor = $r19, 255 ;;
	br is_not_small, 2f ; shru rough_entry = normal, 24 ; shru y = $r18, 6
	.if \wants_remainder
	mov sign = $r16 ;;
	.else
	xor sign = $r16, $r17 ;;
	.endif
	small_operands \wants_remainder
2:	brf is_large_divisor, 3f ; shl rough_entry = rough_entry, 2 ; shl entry = $r19, 2 ; shr sign = sign, 31 ;;
	ldw rough_entry = __reciprocals[rough_entry] ; cmpgeu is_long_quotient = y, $r19 ;;
	large_divisor $r18, $r19, 1, \wants_remainder
3:	br is_by_zero, __divided_by_zero ; ldw.d entry = __reciprocals - 4[entry] ;;
	mul64hu quotient = $r18, entry ;;
	correct $r18, $r19, 1, \wants_remainder
	.endp
	.endm

	unsigned_routine __udivsi3, 0
	unsigned_routine __umodsi3, 1
	signed_routine __divsi3, 0
	signed_routine __modsi3, 1
