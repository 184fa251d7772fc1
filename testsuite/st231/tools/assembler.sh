# What people write by hand: directives, expressions, local labels, macros and the preprocessor.
. "$HERE/inputs/checks.sh"
data() { printf '.data\n%s\n' "$2" > data.s; $cc -c data.s "${@:3}"; test "$(bytes_of data.o .data)" = "$1"; }
data 01ff3412785634120200000000000000 '.byte 1, -1; .short 0x1234; .long 0x12345678; .quad 0b10'
data 0705ff01410a3b09 ".byte 1+2*3, 1+1<<2, 2>1, !0, 'A, '\\n', ';', 010|1  # A comment."
data 61230a00623b3b41 '.asciz "a#\n" /* A comment. */ ; .ascii "b;;", "\x41" // Another.'
data 010707070002000200 '.byte 1; .balign 4, 7; .space 1; .fill 2, 2, 2'
data 03010302 'a: .byte c - a; 1: .byte 1b - a, 1f - a; 1: c: .byte n; n = 2'
data 010203 '.set i, 1; .rept 3; .byte i; .set i, i + 1; .endr'
data 0203 '.if 0; .if 1; .byte 1; .else; nonsense; .endif; .elseif 1; .byte 2; .else; .byte 9; .endif; .ifndef x; .byte 3; .endif'
data 010905030201 '.macro two a, b=9; .byte \a, \b; .endm; two 1; two b=1 + 2, a=5; two 2 1'
data 030201 '.macro down n; .ifeq \n; .exitm; .endif; .byte \n; down "(\n-1)"; .endm; down 3'
data 04050102 '.irp x, 4, 5; .byte \x; .endr; .irpc d, 12; l\d\()x: .byte \d; .endr'
data 0000c03fe58e267f '.float 1.5; .uleb128 624485; .sleb128 -1'
data 010002 '.byte 1; .pushsection .other, "a"; .byte 9; .popsection; .org 2; .byte 2'
mkdir headers
echo '.byte SEVEN' > headers/seven.inc
data 076279 '.include "seven.inc"; .incbin "seven.inc", 1, 2' -Iheaders -Wa,--defsym,SEVEN=7

cat > sum.S <<'EOF2'
#define FACTOR 3
	.text
	.globl weighted_sum
	.type weighted_sum, @function
weighted_sum:                       /* int weighted_sum(void) */
	mov $r17 = table
	mov $r16 = 0
	;;
	mov $r18 = COUNT                # Not known yet, so it takes the long form.
	;;
1:	mul32 $r19 = $r18, FACTOR       // At any address: the assembler finds it an odd one.
	ldw $r20 = [$r17]
	add $r18 = $r18, -1
	;;
	cmpne $b0 = $r18, 0 ; add $r17 = $r17, 4 ;;
	add $r16 = $r16, $r19 ;;
	add $r16 = $r16, $r20
	br $b0, 1b                      // It is moved to the front.
	;;
	nop ;;
	mul32 $r19 = $r16, 2 ; mul32 $r20 = $r16, 1 ; goto 2f ; mov $r16 = 0 ;;
	.p2align 5
2:	sub $r16 = $r19, $r20 ;;
	return $r63 ;;
	.size weighted_sum, . - weighted_sum
	.section .rodata
	.balign 4
table:	.word 10, 20, 0x1e
	.equ COUNT, (. - table) / 4
	.comm pool, 16
	.lcomm own, 8
EOF2
echo 'int weighted_sum(void); extern int pool[4]; int main(void) { return weighted_sum() + pool[3]; }' > main.c
$cc -g main.c sum.S -o program
test "$(status_of program)" = 78
psi-sim --disassemble program > /dev/null
psi-sim --annotate program 2> annotated || true
grep 'sum.S:11: 1:.mul32' annotated

bad() { printf '%s\n' "$2" > bad.s; refused "^bad.s:$1" -c bad.s; }
bad "2:3: error: unknown operation 'ad'" $'nop ;;\n  ad $r1 = $r2, $r3 ;;'
bad "1:1: error: there is no register '.r64'" 'mov $r64 = 1 ;;'
bad "1:1: error: expected a branch register" 'br $r1, x ;;'
bad "1:1: error: this bundle has 2 memory" 'ldw $r1 = 0[$r2] ; stw 0[$r2] = $r3 ;;'
bad "1:1: error: this bundle writes .r1 twice" 'mov $r1 = 1 ; mov $r1 = 2 ;;'
bad "1:1: error: this bundle has 5 syllables" 'mov $r1 = 999 ; mov $r2 = 999 ; mov $r3 = 1 ;;'
bad "1:1: error: this bundle does not end" 'mov $r1 = 1'
bad "2:1: error: a label cannot stand inside" $'nop\nx: ;;'
bad "1:1: error: 'ldl' needs '-mcpu=st231x'" 'ldl $r2 = 0[$r1] ;;'
bad "1:1: error: the label '1f' is not defined" 'goto 1f ;;'
bad "1:4: error: 'x' is already defined" 'x: x:'
bad "1:1: error: 256 does not fit in 8 bits" '.byte 256'
bad "1:1: error: division by zero" '.long 1 / 0'
bad "1:1: error: .* in terms of itself" 'a = b; b = a'
bad "1:1: error: unknown directive '.frobnicate'" '.frobnicate'
bad "1:1: error: this '.if' has no '.endif'" '.if 1'
bad "1:11: error: .* nested more than" '.macro m; m; .endm; m'
bad "1:1: error: expansions exceed" '.rept 1 << 40; .byte 0; .endr'
bad "1:1: error: the object exceeds" '.space 0xf0000000'
bad "1:1: error: .* nested more than" '.include "bad.s"'
bad "4:1: note: in the macro" $'.macro m\n.error "no"\n.endm\nm'
printf '#define A 1\n\n\n.byte A A\n' > bad.S
refused '^bad.S:4:1: error' -c bad.S
refused "does not support '--64'" -c data.s -Wa,--64
