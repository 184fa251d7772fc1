/* For assembly files: marks the object as fit for what -fcf-protection asks, and defines _CET_ENDBR for
   the targets of indirect branches. The linker keeps the protection only if every object has the mark. */
#if defined __ASSEMBLER__ && !defined _CET_H_INCLUDED
#define _CET_H_INCLUDED

#if defined __CET__ && (__CET__ & 1)
#define _CET_ENDBR endbr64
#else
#define _CET_ENDBR
#endif

#ifdef __CET__
	.pushsection .note.gnu.property, "a", @note
	.balign 8
	/* The sizes of the owner's name and of the properties, and NT_GNU_PROPERTY_TYPE_0. */
	.long 4, 16, 5
	.string "GNU"
	/* GNU_PROPERTY_X86_FEATURE_1_AND, its size, its bits, which are those of __CET__, and padding. */
	.long 0xc0000002, 4, __CET__ & 3, 0
	.popsection
#endif

#endif
