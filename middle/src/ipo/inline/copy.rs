//! Puts a copy of a callee's body in the place of a call, without what the forecast rules out.

use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::PackedOption;

use super::forecast::Forecast;
use super::scopes::Scopes;
use crate::ir::{Args, Block, Builder, Bulk, CallFlags, Function, Inst, Op, Passing, Symbols, Type, Value};

/// The call `repeats` if it may lie on a cycle. Gives the calls in the body, each with its copy. The caller
/// needs tidying afterwards.
pub(super) fn inline_call(
    f: &mut Function,
    call: Value,
    callee: &Function,
    forecast: &Forecast,
    repeats: bool,
    symbols: &Symbols,
) -> Vec<(Value, Value)> {
    f.resolve_operands(call);
    let Inst { block, loc, .. } = f[call];
    let position = f[block].insts.iter().rposition(|&value| value == call).expect("the call is in its block");
    let continuation = f.split_block(block, position);

    let mut before = Builder { func: f, block, loc };
    let args = pass_arguments(&mut before, call, callee);
    // What the callee allocates on the stack has to go when it would have returned.
    let allocates = callee.insts.values().any(|inst| matches!(inst.op, Op::Alloca(_)));
    let stack = allocates.then(|| before.emit(Op::StackSave, callee.pointer, &[]));

    // The entry has no predecessor, so its copy can go on in the call's own block.
    let place =
        |old| if old == Block::ENTRY { Some(block) } else { forecast.is_live(old).then(|| f.add_block()) };
    let blocks = callee.blocks.keys().map(place).map(PackedOption::from).collect();
    let values = vec![None.into(); callee.insts.len()];
    let first = f.insts.next_key();
    let scopes = Scopes::import(f, callee, repeats, symbols);
    let mut copier =
        Copier { f, callee, forecast, scopes, args, blocks, values, calls: vec![], returned: vec![] };
    copier.copy_blocks(continuation);
    copier.connect_blocks();

    let Copier { calls, returned, args, values, .. } = copier;
    f.import_debug(callee, loc, first, &args, &values);
    if let Some(stack) = stack {
        f.insert(continuation, 0, Inst::new(Op::StackRestore, Type::Void, &[stack]).at(loc));
    }
    deliver_results(f, call, &returned);
    calls
}

/// What each parameter stands for. One that is passed by copy gets a slot.
fn pass_arguments(b: &mut Builder, call: Value, callee: &Function) -> Args {
    let mut args = Args::from_slice(&b.func[call].args[1..]);
    for (arg, param) in args.iter_mut().zip(&callee.signature.params) {
        if let Passing::Copy { size, align } = param.passing {
            let slot = b.func.add_slot(size.into(), align);
            let (copy, size) = (b.func.slot_address(slot), b.constant(param.ty, size.into()));
            b.emit(Op::MemCopy(Bulk::default()), Type::Void, &[copy, *arg, size]);
            *arg = copy;
        }
    }
    args
}

/// Replaces the call and its `result`s. `returned` is parallel to the predecessors of their block.
fn deliver_results(f: &mut Function, call: Value, returned: &[Args]) {
    let block = f[call].block;
    let following = f[block].insts.iter().copied().skip_while(|&value| value != call).skip(1);
    let results = following.map_while(|value| match f[value].op {
        Op::Result(index) => Some((value, usize::from(index))),
        _ => None,
    });
    let mut results: Vec<(Value, usize)> = results.collect();
    if f.ty(call) == Type::Void {
        f.remove(call)
    } else {
        results.push((call, 0))
    }
    for (result, index) in results {
        let merged = match returned {
            [] => f.undef(f.ty(result)),
            [only] => only[index],
            _ => {
                f.add_phi(block, f.ty(result), &returned.iter().map(|values| values[index]).collect::<Args>())
            }
        };
        f.replace(result, merged);
    }
}

struct Copier<'a> {
    f: &'a mut Function,
    callee: &'a Function,
    forecast: &'a Forecast,
    scopes: Scopes<'a>,
    args: Args,
    /// The copies, by the callee's numbers.
    blocks: Vec<PackedOption<Block>>,
    values: Vec<PackedOption<Value>>,
    calls: Vec<(Value, Value)>,
    returned: Vec<Args>,
}

impl Copier<'_> {
    /// Definitions come before their uses in reverse post-order, so only a floating value can be new here.
    fn value(&mut self, old: Value) -> Value {
        if let Some(new) = self.values[old.index()].expand() {
            return new;
        }
        let Inst { op, ty, .. } = self.callee[old];
        let new = match op {
            Op::Param(index) => self.args[index as usize],
            Op::Wide(id) => self.f.constant_from(ty, |at| self.callee.wide_bytes(id)[at]),
            Op::Slot(slot) => {
                let slot = self.f.slots.push(self.callee.slots[slot]);
                self.f.slot_address(slot)
            }
            // A function with an `indirect` is never copied, so the label has no landing block.
            Op::Label(_) => {
                let label = self.f.labels.push(None.into());
                self.f.floating(Op::Label(label), ty)
            }
            _ => self.f.floating(op, ty),
        };
        self.values[old.index()] = new.into();
        new
    }

    fn copy_blocks(&mut self, continuation: Block) {
        for (old, data) in &self.callee.blocks {
            let Some(block) = self.blocks[old.index()].expand() else { continue };
            self.f[block].insts.reserve(data.insts.len());
            if data.preds.iter().any(|&pred| pred >= old) {
                self.f[block].hints = self.scopes.hints(data.hints);
            }
            for &value in &data.insts {
                let new = match self.forecast.constant(value) {
                    Some(bits) => self.f.constant_bits(self.callee.ty(value), bits as u64 as u128),
                    None => self.copy_instruction(value, block, continuation),
                };
                self.values[value.index()] = new.into();
            }
        }
    }

    fn copy_instruction(&mut self, old: Value, block: Block, continuation: Block) -> Value {
        let callee = self.callee;
        let mut inst = callee[old].clone();
        let is_decided =
            inst.op.is_terminator() && self.forecast.only_successor(callee, inst.block).is_some();
        if inst.is_phi() || is_decided {
            inst.args.clear();
        }
        inst.map_operands(|operand| self.value(operand));
        let f = &mut *self.f;
        inst.op = match inst.op {
            _ if is_decided => Op::Jump,
            Op::Return => {
                self.returned.push(std::mem::take(&mut inst.args));
                f.add_edge(block, continuation);
                Op::Jump
            }
            Op::Call(id, flags) => {
                self.calls.push((old, f.insts.next_key()));
                Op::Call(
                    f.signatures.push(callee.signatures[id].clone()),
                    flags - CallFlags::TAIL - CallFlags::MUST_TAIL,
                )
            }
            Op::Switch(id) => Op::Switch(f.switches.push(callee.switches[id].clone())),
            Op::Asm(id, has_effects) => Op::Asm(f.asms.push(callee.asms[id].clone()), has_effects),
            Op::Shuffle(id) => Op::Shuffle(f.intern_bytes(callee.wide_bytes(id))),
            Op::Load(access) => Op::Load(self.scopes.access(old, access)),
            Op::Store(access) => Op::Store(self.scopes.access(old, access)),
            op => op,
        };
        f.append(block, inst)
    }

    /// Copies the edges that can be taken, and the φs' operands for them.
    fn connect_blocks(&mut self) {
        let (callee, forecast) = (self.callee, self.forecast);
        for (old, data) in &callee.blocks {
            let Some(block) = self.blocks[old.index()].expand() else { continue };
            for &succ in data.succs.iter().filter(|&&succ| forecast.is_taken(callee, old, succ)) {
                self.f[block].succs.push(self.blocks[succ.index()].unwrap());
            }
            let edges =
                || data.preds.iter().enumerate().filter(|&(_, &pred)| forecast.is_taken(callee, pred, old));
            for (_, pred) in edges() {
                self.f[block].preds.push(self.blocks[pred.index()].unwrap());
            }
            for phi in callee.phis(old).filter(|&phi| forecast.constant(phi).is_none()) {
                let args = edges().map(|(index, _)| self.value(callee[phi].args[index])).collect();
                self.f[self.values[phi.index()].unwrap()].args = args;
            }
        }
    }
}
