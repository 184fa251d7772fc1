// Every model of optimal spilling.
// targets: x86_64-linux-gnu st231-elf
// flags: -fmax-regs=8
// run: -O2 -fspill=ilp -filp-model=pessimistic
// run: -O2 -fspill=ilp -fno-ilp-remat -fno-ilp-equivalences
// run: -O2 -fspill=ilp -filp-model=everywhere -filp-remat -filp-equivalences
// run: -O2 -fspill=ilp -filp-model=optimistic
// run: -O2 -fspill=ilp -filp-model=basic -filp-restrict=store-at-definition
// run: -O2 -fspill=ilp -filp-model=basic-ssa -filp-restrict=load-at-use
// run: -O2 -fspill=ilp -filp-model=appel-george
// run: -O2 -fspill=ilp -filp-model=koes-goldstein
// run: -O2 -fspill=ilp -filp-model=everywhere
//
// With no register to spare, a store on an edge must come before the reloads there.
// run: -O2 --target=st231-elf -fmax-regs=4 -fspill=ilp -filp-model=appel-george
// run: -O2 --target=st231-elf -fmax-regs=4 -fspill=ilp -filp-model=koes-goldstein
#include "inputs/pressure.h"
