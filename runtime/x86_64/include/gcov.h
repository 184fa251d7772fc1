/* How a program that is built with --coverage writes or forgets its counts before it ends. */
#ifndef __PSICC_GCOV_H
#define __PSICC_GCOV_H

void __gcov_dump(void);
void __gcov_reset(void);

#endif
