// Every method of allocation, on code with high pressure, calls, swaps, lost copies, computed gotos and
// 64-bit values.
// targets: x86_64-linux-gnu st231-elf
// flags: -fmax-regs=8
// run: -O0
// run: -O1
// run: -O2 -fphi-placement=cytron -fjoin-set-reuse
// run: -O2 -fphi-placement=sreedhar-gao -fregalloc=linear-scan
// run: -O2 -fbias=none -fcopy-motion=ddg -fspill=local
// run: -O2 -fbias=hints,round-robin,caller,web -fcopy-motion=edge -fspill=everywhere
// run: -O2 -fbias=move-related,aggressive -fconstraints=split -fcopy-motion=block -fspill-cost=latency
// run: -O2 -fregalloc=irc -fconstraints=split -fcopy-motion=none
// run: -O2 -fregalloc=irc -fconstraints=freeze
// run: -O2 -fregalloc=irc -fconstraints=dummy
// run: -O2 -fregalloc=brute-force -fconstraints=conservative
// run: -O2 --target=st231-elf -mcpu=st231x -faliasing-form=elementary
// run: -O2 --target=st231-elf -mcpu=st231x -faliasing-form=semi-elementary
// run: -O2 --target=st231-elf -mcpu=st231x -faliasing-form=merged -fregalloc=brute-force
// run: -O2 -fregalloc=chaitin-briggs -fout-of-ssa=standard
// run: -O2 -fregalloc=chaitin-briggs -fout-of-ssa=sreedhar1 -fssa-exit=early
// run: -O2 -fregalloc=chaitin-briggs -fout-of-ssa=sreedhar2
// run: -O2 -fregalloc=chaitin-briggs -fout-of-ssa=sreedhar3 -fssa-exit=early
// run: -O2 -fregalloc=chaitin-briggs -fout-of-ssa=forest -fssa-exit=early
// run: -O2 -fregalloc=chaitin-briggs -fout-of-ssa=briggs
// run: -O2 -fregalloc=chaitin-briggs -fout-of-ssa=briggs-star -fssa-exit=late
// run: -O2 -fregalloc=chaitin-briggs -fssa-exit=none
// run: -O2 -fregalloc=chaitin-briggs -fout-of-ssa=sreedhar2 -fssa-exit=preprocessing
// run: -O2 -fregalloc=irc-spilling -fssa-exit=scheduling -fspill=local
// run: -O2 -fregalloc=irc-spilling
// run: -O2 -fshare-constants -fmax-regs=8
// run: -O2 -fregalloc=irc -fno-phi-coalescing -fcopy-motion=ddg-alone -fliveness=sets
// run: -O1 -fregalloc=linear-scan-dataflow
// run: -O2 -fregalloc=preference-guided -fspill=braun-hack
// run: -O2 -fregalloc=punctual -fliveness=check -fpredication=pssa
#include "inputs/pressure.h"
