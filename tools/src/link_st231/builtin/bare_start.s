# Stands in for the C library's start-up in a program that is linked without it: `_exit(main(argc, argv))`.
	.text
	.proc
__libc_start::
	call $r63 = main ;;
	mov $r17 = $r16 ;;
	mov $r16 = 1 ;;
	syscall ;;
	.endp
