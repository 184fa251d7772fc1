//! Symbols that 32 bits may not reach, under the medium and the large code model.

use psicc_middle::ir::{Definition, Linkage, SymbolData, Symbols, Visibility};
use smallvec::{SmallVec, smallvec};

use super::asm::{Access, Address, Anchor, Inst, Item, Op, Operand, Size};
use super::registers::{R10, R11};
use crate::Position;
use crate::emit::{Pool, Referent};
use crate::mir::PReg;
use crate::options::{CodeModel, FunctionOptions};

/// The linker knows calls of this by their bytes, so they stay as they are.
pub(super) const THREAD_LOOKUP: &str = "__tls_get_addr";

/// Whether the distance to the symbol is known once the program is linked.
fn has_fixed_distance(symbol: &SymbolData, position: Position) -> bool {
    let is_hidden = matches!(symbol.visibility, Visibility::Hidden | Visibility::Internal);
    !matches!(symbol.definition, Definition::Undefined | Definition::Indirect(_))
        && symbol.linkage != Linkage::InlineOnly
        && (position != Position::Shared || symbol.is_local() || is_hidden)
}

/// Puts the address of `target` in the first register, with the help of the second.
pub(super) fn address(
    target: Referent,
    [result, scratch]: [PReg; 2],
    symbols: &Symbols,
    pool: &mut Pool,
    options: &FunctionOptions,
) -> SmallVec<[Inst; 5]> {
    let quad = |op, to: PReg, from: Operand| Inst::binary(op, Size::Quad, to, from);
    let wide = |to, target, access| quad(Op::Movabs, to, Address::linked(target, access).into());
    let from_here = |target, access| {
        let here = Address { anchor: Anchor::Next, ..Address::absolute(0) };
        [
            quad(Op::Lea, result, here.into()),
            wide(scratch, target, access),
            quad(Op::Add, result, scratch.into()),
        ]
    };
    match (options.module.position, target) {
        (Position::Fixed, _) => smallvec![wide(result, target, Access::Wide)],
        (position, Referent::Symbol(symbol)) if has_fixed_distance(&symbols[symbol], position) => {
            from_here(target, Access::WideDistance).into_iter().collect()
        }
        _ if options.module.code_model == CodeModel::Medium => {
            smallvec![quad(Op::Mov, result, Address::linked(target, Access::Got).into())]
        }
        _ => {
            let table = from_here(pool.routine("_GLOBAL_OFFSET_TABLE_"), Access::WideTableDistance);
            let entry = Address::indexed(result, scratch, 0);
            table
                .into_iter()
                .chain([wide(scratch, target, Access::WideGot), quad(Op::Mov, result, entry.into())])
                .collect()
        }
    }
}

/// Sends each call of a named function through `r11`. Neither that nor `r10` holds anything at a call.
pub(super) fn lengthen_call(
    call: &mut Inst,
    before: &mut Vec<Item>,
    symbols: &Symbols,
    pool: &mut Pool,
    options: &FunctionOptions,
) {
    let target = match call.operands[0] {
        Operand::Target(Referent::Routine(index)) if pool.routines[index as usize] == THREAD_LOOKUP => return,
        Operand::Target(target @ (Referent::Symbol(_) | Referent::Routine(_)))
        | Operand::Mem(Address { anchor: Anchor::Linked(target), access: Access::Got, .. }) => target,
        _ => return,
    };
    before.extend(address(target, [R11, R10], symbols, pool, options).into_iter().map(Item::from));
    call.operands[0] = R11.into();
}
