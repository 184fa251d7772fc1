# A `jmp_buf` holds the link register, the stack pointer and the registers that a callee saves.
	.macro each_preserved operation
	.set .Loffset, 0
	.irp register, $r63, $r12, $r1, $r2, $r3, $r4, $r5, $r6, $r7, $r14
	\operation \register, .Loffset ;;
	.set .Loffset, .Loffset + 4
	.endr
	.endm

	.macro save register, offset
	stw \offset[$r16] = \register
	.endm

	.macro restore register, offset
	ldw \register = \offset[$r16]
	.endm

	.text
	.proc
setjmp::
	each_preserved save
	return ; mov $r16 = 0 ;;
	.endp

	.proc
longjmp::
	each_preserved restore
	cmpeq $r16 = $r17, 0 ;;
	return ; add $r16 = $r16, $r17 ;;
	.endp

	.globl _setjmp, _longjmp
_setjmp = setjmp
_longjmp = longjmp
