	.set COUNT, 4 << 1
	.macro clear register, value=0
	mov \register = \value ;;
	.endm
	.text
	.globl main
	.type main, @function
main:	.cfi_startproc
	clear $r18
	mov $r16 = table ; mov $r17 = COUNT ;;
1:	ldw $r19 = 0[$r16] ; add $r16 = $r16, 4 ; add $r17 = $r17, -1 ; cmpgt $b0 = $r17, 1 ;;
	br $b0, 1b ; add $r18 = $r18, $r19 ;;
	addcg $r20, $b1 = $r17, $r18, $b0 ; mull $r21 = $r18, 70000 ;;
	.if COUNT > 4
	slct $r16 = $b1, $r20, $r21 ; stb flags + 2[$r0] = $r18 ;;
	.else
	call $r63 = abort ;;
	.endif
	return ;;
	.cfi_endproc
	.size main, . - main
	.section .rodata.table, "a"
	.p2align 3
table:	.rept COUNT / 2
	.word 1, 2f - table
	.endr
2:	.irp letter, a, b
	.asciz "\letter\n"
	.endr
	.fill 3, 2, 0x55
	.uleb128 300
	.double 1.5
	.comm flags, 8, 4
