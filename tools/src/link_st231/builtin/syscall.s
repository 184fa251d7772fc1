# A system call takes its arguments where a function does. The second name is for a 64-bit result.
	.text
	.proc
__syscall::
	syscall ;;
	return ;;
	.endp

	.globl __syscall64
__syscall64 = __syscall
