/* `__adddf3` and `__subdf3`, the most used routines of soft float. fast.h says how the work is divided.
 *
 * The operand with the smaller head is shifted right into three words: a head, a low word and an `extra` word for
 * rounding. The operands stay in $r16 to $r19 until it is known that the general case is not needed. */

#define UNIT 0x100000 /* the lowest bit of the exponent in a head */

#define large_exponent $r20
#define large_head $r21
#define large_low $r22
#define small_head $r23
#define small_low $r24
#define distance $r25
#define back $r26 /* 32 less the count of a shift, for the bits that cross between words */
#define head $r27
#define low $r28
#define extra $r29
#define x $r30
#define y $r31
#define z $r32
#define no_carry $b0
#define carry $b1
#define swaps $b2
#define signs_differ $b3
#define is_far $b4
#define is_extreme $b5
#define nothing_lost $b6
#define holds $b7

/* Is true of exponents, less 64, from which a result might leave the normal range. */
#define BEYOND (0x7fd - 64)

	.section .text.__adddf3
	.proc
__subdf3::
	xor $r19 = $r19, 0x80000000 ;;      /* IEEE 754 leaves the sign of a NaN open. */
	.endp

	.proc
__adddf3::
	shl x = $r17, 1 ; shl y = $r19, 1 ; xor z = $r17, $r19 ; mtb no_carry = $r0 ;;
	maxu x = x, y ; minu y = x, y ; cmpltu swaps = x, y ; cmplt signs_differ = z, 0 ;;
	shru large_exponent = x, 21 ; shru z = y, 21 ; shl small_head = y, 11 ; slct small_low = swaps, $r16, $r18 ;;
	sub distance = large_exponent, z ; shru small_head = small_head, 12
	slct large_head = swaps, $r19, $r17 ; slct large_low = swaps, $r18, $r16 ;;
	or small_head = small_head, UNIT ; sub back = 32, distance ; cmpgtu is_far = distance, 31 ;;
.Lalign:
	shru head = small_head, distance ; shl x = small_head, back ; shru low = small_low, distance ; shl extra = small_low, back ;;
	br signs_differ, .Lsubtract ; or low = low, x ; add z = large_exponent, -64 ; cmpeq nothing_lost = extra, 0 ;;

	/* The sum is made with the exponent in place. A carry into it is right, but the fraction is then halved. */
	br is_far, .Lfar ; addcg low, carry = large_low, low, no_carry ; cmpgtu is_extreme = z, BEYOND ;;
	addcg head, carry = large_head, head, carry ; or y = large_head, UNIT - 1 ; shru z = extra, 1 ;;
	cmpgtu holds = head, y ; sub y = head, y ; shl x = low, 31 ; shl back = head, 31 ;;
	br is_extreme, __general_adddf ; or x = x, z ; shru y = y, 1 ; shru z = low, 1 ;;
	slct extra = holds, x, extra ; or z = z, back ; sub y = head, y ;;
	slct low = holds, z, low ; slct head = holds, y, head ; cmplt carry = extra, 0 ;;
	/* A tie is rounded up, and then made even. */
	addcg low, carry = low, $r0, carry ; cmpeq x = extra, 0x80000000 ;;
	return ; addcg $r17, carry = head, $r0, carry ; andc $r16 = x, low ;;

	/* The difference of the significands is a sum with the complement. Its leading one is then moved back up. */
.Lsubtract:
	br is_far, .Lfar ; xor low = low, -1 ; and y = large_head, UNIT - 1 ;;
	addcg low, carry = large_low, low, nothing_lost ; sub head = UNIT - 1, head ; sub extra = 0, extra ;;
	addcg head, carry = y, head, carry ; cmpgtu is_extreme = z, BEYOND ; sub y = large_head, y ;;
	clz x = head ; cmple holds = head, 0 ; add y = y, 10 * UNIT ;;
	add distance = x, -11 ; sub back = 43, x ; shl x = x, 20 ; or z = head, low ;;
	br is_extreme, __general_adddf ; shl head = head, distance ; shru small_head = low, back ; shl low = low, distance ;;
	br holds, .Lcancelled ; shru small_low = extra, back ; shl x = extra, distance ; sub y = y, x ;;
	or low = low, small_low ; or head = head, small_head ; cmplt carry = x, 0 ;;
	addcg low, carry = low, $r0, carry ; add head = head, y ; cmpeq x = x, 0x80000000 ;;
	return ; addcg $r17, carry = head, $r0, carry ; andc $r16 = x, low ;;

	/* The whole head is gone, or the heads were equal and the operands are in the wrong order. */
.Lcancelled:
	orl holds = z, extra ;;
	br holds, __general_adddf ;;
	return ; mov $r16 = 0 ; mov $r17 = 0 ;;

	/* Beyond 54 places the smaller operand changes nothing, as is so for a zero. Otherwise it is moved by 24, with
	 * one bit for all that it loses. */
.Lfar:
	cmpgtu is_extreme = z, BEYOND ; cmpleu holds = distance, 54 ; shl x = small_low, 8 ;;
	shru small_low = small_low, 24 ; shl small_head = small_head, 8 ; cmpne x = x, 0 ; add distance = distance, -24 ;;
	or small_low = small_low, small_head ; sub back = 32, distance ; mov small_head = 0 ; mtb is_far = $r0 ;;
	br is_extreme, __general_adddf ; or small_low = small_low, x ;;
	br holds, .Lalign ;;
	return ; mov $r16 = large_low ; mov $r17 = large_head ;;
	.endp
