//! The ways to a symbol's address.
//!
//! A symbol that is sure to be in the same executable or library is addressed relative to `rip`, and any
//! other through the global offset table. Thread-locals follow Drepper, "ELF handling for thread-local
//! storage", whose instruction sequences the linker recognises byte for byte.

use psicc_middle::ir::{
    Definition, Linkage, Symbol, SymbolData, SymbolKind, Symbols, TlsModel, Type, Visibility,
};

use super::emitter::Emitter;
use super::matcher::displaced;
use crate::Position;
use crate::emit::Referent;
use crate::mir::{self, InstFlags, PReg, VReg};
use crate::options::CodeModel;
use crate::options::FunctionOptions;
use crate::x86_64::asm::{Access, Address, Anchor, Inst, Item, Op, Operand, Segment, Size};
use crate::x86_64::far;
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::{CALLER_SAVED, EXTENDED, RAX, RDI, VECTOR};

#[derive(Clone, Copy)]
pub(super) struct Linking<'a> {
    pub symbols: &'a Symbols,
    pub options: &'a FunctionOptions<'a>,
}

impl Linking<'_> {
    /// Whether the symbol is in the same executable or library as the code that names it.
    pub(super) fn is_near(&self, symbol: &SymbolData) -> bool {
        let defined = symbol.definition != Definition::Undefined && symbol.linkage != Linkage::InlineOnly;
        match self.options.module.position {
            _ if matches!(symbol.definition, Definition::Indirect(_)) => false,
            // A kernel has no global offset table, and all its addresses fit in 32 bits.
            _ if self.options.module.code_model == CodeModel::Kernel
                && !matches!(symbol.kind, SymbolKind::ThreadLocal(_)) =>
            {
                true
            }
            _ if !defined && symbol.linkage == Linkage::Weak => false,
            _ if symbol.is_local()
                || matches!(symbol.visibility, Visibility::Hidden | Visibility::Internal) =>
            {
                true
            }
            Position::Shared => false,
            _ if symbol.stays_remote || self.options.module.symbols_stay_remote => defined,
            // The linker copies a library's object into the executable.
            _ => defined || symbol.kind == SymbolKind::Object,
        }
    }

    /// Whether the symbol may be more than 2 GiB from the code. Nothing is known of an undefined object's size.
    fn is_far(&self, symbol: &SymbolData) -> bool {
        match (self.options.module.code_model, symbol.kind) {
            (CodeModel::Small | CodeModel::Kernel, _) | (_, SymbolKind::ThreadLocal(_)) => false,
            (CodeModel::Large, _) => true,
            (CodeModel::Medium, SymbolKind::Function) => false,
            (CodeModel::Medium, SymbolKind::Object) => {
                let may_grow =
                    matches!(symbol.linkage, Linkage::Weak | Linkage::Common) || symbol.section.is_some();
                may_grow || symbol.data().is_none_or(|data| self.options.module.is_large_data(data.size))
            }
        }
    }

    fn far_address(&self, out: &mut Emitter, symbol: Symbol, displacement: i32) -> VReg {
        let mut recipe = Recipe::new(InstFlags::PURE);
        let (result, scratch) = (out.new_general(), out.new_general());
        let registers = [result, scratch].map(|vreg| recipe.write(vreg));
        let load = far::address(
            Referent::Symbol(symbol),
            registers,
            self.symbols,
            &mut out.tables.pool,
            self.options,
        );
        load.into_iter().for_each(|inst| recipe.push(inst));
        out.commit(recipe);
        if displacement == 0 { result } else { out.add(Size::Quad, result, Source::Imm(displacement.into())) }
    }

    fn thread_model(&self, symbol: &SymbolData) -> Option<TlsModel> {
        let SymbolKind::ThreadLocal(asked) = symbol.kind else { return None };
        let possible = match (self.options.module.position, self.is_near(symbol)) {
            (Position::Shared, false) => TlsModel::GeneralDynamic,
            (Position::Shared, true) => TlsModel::LocalDynamic,
            (_, false) => TlsModel::InitialExec,
            (_, true) => TlsModel::LocalExec,
        };
        Some(possible.max(asked.unwrap_or(self.options.module.tls_model)))
    }

    /// The symbol as an address with no base register, if it can be one.
    pub(super) fn direct_address(&self, symbol: Symbol, is_indexed: bool) -> Option<Address<VReg>> {
        let data = &self.symbols[symbol];
        let linked = |access| Address::linked(Referent::Symbol(symbol), access);
        match self.thread_model(data) {
            Some(TlsModel::LocalExec) => Some(linked(Access::ThreadOffset).within(Segment::Fs)),
            None if self.is_far(data) => None,
            None if self.is_near(data)
                && (!is_indexed || self.options.module.position == Position::Fixed) =>
            {
                Some(linked(Access::Direct))
            }
            _ => None,
        }
    }

    /// How a near symbol's address is had as a value. A kernel starts to run before it is at the address where it
    /// was linked, and needs that one to work out how far off it is.
    pub(super) fn for_value(&self) -> Access {
        if self.options.module.code_model == CodeModel::Kernel { Access::Absolute } else { Access::Direct }
    }

    pub(super) fn symbol_address(&self, out: &mut Emitter, symbol: Symbol, offset: i64) -> VReg {
        let Some(displacement) = displaced(0, offset) else {
            let (start, offset) = (self.symbol_address(out, symbol, 0), out.integer_constant(offset));
            return out.apply(Op::Add, Size::Quad, start, Source::Any(offset));
        };
        let data = &self.symbols[symbol];
        let linked = |access| Address::linked(Referent::Symbol(symbol), access);
        if self.is_far(data) {
            return self.far_address(out, symbol, displacement);
        }
        let thread_pointer = Address::absolute(0).within(Segment::Fs);
        let quad = |op, result: PReg, address: Address| Inst::binary(op, Size::Quad, result, address);
        let (model, is_near) = (self.thread_model(data), self.is_near(data));
        if let Some(model @ (TlsModel::GeneralDynamic | TlsModel::LocalDynamic)) = model {
            if self.options.module.tls_descriptors {
                return described_thread_address(out, symbol, displacement);
            }
            return self.dynamic_thread_address(out, symbol, model, displacement);
        }
        out.constant(Type::I64, |recipe, result| {
            match model {
                None if is_near => {
                    return recipe.push(quad(Op::Lea, result, linked(self.for_value()).offset(displacement)));
                }
                None => recipe.push(quad(Op::Mov, result, linked(Access::Got))),
                Some(TlsModel::InitialExec) => {
                    recipe.push(quad(Op::Mov, result, thread_pointer));
                    recipe.push(quad(Op::Add, result, linked(Access::GotThreadOffset)));
                }
                Some(_) => {
                    recipe.push(quad(Op::Mov, result, thread_pointer));
                    recipe.push(quad(
                        Op::Lea,
                        result,
                        Address { base: Some(result), ..linked(Access::ThreadOffset) },
                    ));
                }
            }
            if displacement != 0 {
                recipe.push(Inst::binary(Op::Add, Size::Quad, result, offset));
            }
        })
    }

    fn dynamic_thread_address(
        &self,
        out: &mut Emitter,
        symbol: Symbol,
        model: TlsModel,
        displacement: i32,
    ) -> VReg {
        let linked = |access| Address::linked(Referent::Symbol(symbol), access);
        let call =
            Inst::unary(Op::Call, Size::Quad, Operand::Target(out.tables.pool.routine(far::THREAD_LOOKUP)));
        let result = out.new_general();
        let mut recipe = Recipe::new(InstFlags::CALL | InstFlags::PURE);
        recipe.clobbers = CALLER_SAVED;
        recipe.operand(mir::Operand::write(result).fixed(RAX));
        let mut sum = Address::based(RAX, displacement);
        if model == TlsModel::GeneralDynamic {
            recipe.push(Item::Bytes(&[0x66]));
            recipe.push(Inst::binary(Op::Lea, Size::Quad, RDI, linked(Access::GeneralDynamic)));
            recipe.push(Item::Bytes(&[0x66, 0x66, 0x48]));
        } else {
            recipe.push(Inst::binary(Op::Lea, Size::Quad, RDI, linked(Access::LocalDynamic)));
            (sum.anchor, sum.access) = (Anchor::Linked(Referent::Symbol(symbol)), Access::ModuleOffset);
        }
        recipe.push(call);
        if sum != Address::based(RAX, 0) {
            recipe.push(Inst::binary(Op::Lea, Size::Quad, RAX, sum));
        }
        out.commit(recipe);
        result
    }

    pub(super) fn link_to(&self, function: Referent, is_near: bool) -> Operand {
        if is_near || self.options.module.plt {
            Operand::Target(function)
        } else {
            Address::linked(function, Access::Got).into()
        }
    }
}

/// After Oliva and Araújo, "Speeding up thread-local storage access in dynamic libraries" (2006). The call should
/// keep every register but `rax`, but glibc's has long lost the vector ones.
fn described_thread_address(out: &mut Emitter, symbol: Symbol, displacement: i32) -> VReg {
    let linked = |access| Address::linked(Referent::Symbol(symbol), access);
    let result = out.new_general();
    let mut recipe = Recipe::new(InstFlags::CALL | InstFlags::PURE);
    recipe.clobbers = (VECTOR | EXTENDED).with(RAX);
    recipe.operand(mir::Operand::write(result).fixed(RAX));
    recipe.push(Inst::binary(Op::Lea, Size::Quad, RAX, linked(Access::Descriptor)));
    recipe.push(Inst::unary(
        Op::Call,
        Size::Quad,
        Address { base: Some(RAX), ..linked(Access::DescriptorCall) },
    ));
    recipe.push(Inst::binary(Op::Add, Size::Quad, RAX, Address::absolute(0).within(Segment::Fs)));
    if displacement != 0 {
        recipe.push(Inst::binary(Op::Add, Size::Quad, RAX, i64::from(displacement)));
    }
    out.commit(recipe);
    result
}
