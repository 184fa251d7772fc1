movq 8(%rdi,%rsi,4), %rax
1: addl $300, %eax
lock xaddl %eax, (%rdi)
leaq table+16(%rip), %rdx
shlq %cl, %r9
imull $7, -4(%rbp), %r10d
movzbl (%rsi), %ecx
cmpb $0x7f, %al
jne 1b
cmovaeq %r8, %r15
setz %dl
movq %fs:40, %rax
rep movsb
movdqu (%rdi), %xmm3
pshufd $27, %xmm3, %xmm12
bswap %r11
pushq %rbx; popq %rbx
.byte 0x90, 144
.p2align 4
call *%rax
cpuid
