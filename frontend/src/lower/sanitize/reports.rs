//! What libubsan's handlers are told about each check.
//!
//! A handler takes a struct that starts with a position in the source. A struct for each check would need its own
//! relocations, and a large file has a hundred thousand checks. So checks that differ only in line and column share
//! a *template*, and the module has one *reporter*, which builds the struct on its stack and calls the handler.

use psicc_middle::instrument::Record;
use psicc_middle::ir::{
    self, Access, Block, Builder, Bulk, CallFlags, Definition, FunctionFlags, IntCond, Linkage, Op, Param,
    Signature, Symbol, SymbolData, SymbolKind,
};
use rustc_hash::FxHashMap;

use crate::lower::globals::Globals;
use crate::source::Pos;
use crate::types::Type;

/// The words of a template: the handler, how far into the struct its first argument points, and the struct.
const TEMPLATE_WORDS: u32 = 10;
const STRUCT_WORDS: u32 = TEMPLATE_WORDS - 2;

/// The ways of using a pointer, in the runtime's numbering.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::lower) enum Usage {
    Load = 0,
    Store = 1,
    Member = 3,
}

/// A fault, with all that is known of it before the program runs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Fault {
    /// With the handler's name, and the type.
    Arithmetic(&'static str, Type),
    Shift {
        value: Type,
        count: Type,
    },
    Bounds {
        array: Type,
        index: Type,
    },
    Pointer {
        pointee: Type,
        align_log2: u8,
        usage: Usage,
    },
    Advance,
    Unreachable,
    ArrayLength(Type),
    FloatCast {
        from: Type,
        to: Type,
    },
    InvalidValue(Type),
    ZeroCounted {
        is_leading: bool,
    },
    /// With where the function is declared, and the argument's number.
    NullArgument(Pos, u32),
    NullResult(Pos),
}

impl Fault {
    fn handler(self) -> &'static str {
        match self {
            Fault::Arithmetic(name, _) => name,
            Fault::Shift { .. } => "shift_out_of_bounds",
            Fault::Bounds { .. } => "out_of_bounds",
            Fault::Pointer { .. } => "type_mismatch_v1",
            Fault::Advance => "pointer_overflow",
            Fault::Unreachable => "builtin_unreachable",
            Fault::ArrayLength(_) => "vla_bound_not_positive",
            Fault::FloatCast { .. } => "float_cast_overflow",
            Fault::InvalidValue(_) => "load_invalid_value",
            Fault::ZeroCounted { .. } => "invalid_builtin",
            Fault::NullArgument(..) => "nonnull_arg",
            Fault::NullResult(_) => "nonnull_return_v1",
        }
    }
}

pub(in crate::lower) struct Reports<'a> {
    reporter: Symbol,
    /// For each check, the offset of its template, its line and its column, in 32 bits each.
    sites: Record,
    templates: Record,
    offsets: FxHashMap<(Fault, bool, &'a str), u32>,
    descriptors: FxHashMap<Type, Symbol>,
}

impl<'a> Globals<'a> {
    /// The reporter, and the number by which it knows a new check.
    pub(super) fn add_site(&mut self, fault: Fault, aborts: bool, pos: Pos) -> (Symbol, u32) {
        let mut reports = self.reports.take().unwrap_or_else(|| Box::new(self.start_reports()));
        let (path, line, column) = self.position(pos);
        let offset = reports.offsets.get(&(fault, aborts, path)).copied().unwrap_or_else(|| {
            let offset = reports.templates.size() as u32;
            reports.offsets.insert((fault, aborts, path), offset);
            self.add_template(&mut reports, fault, aborts, path);
            offset
        });
        let site = (reports.reporter, reports.sites.size() as u32);
        reports.sites.integer(4, offset.into()).integer(4, line.into()).integer(4, column.into());
        self.reports = Some(reports);
        site
    }

    fn start_reports(&mut self) -> Reports<'a> {
        let blank = Record::new(self.options.target.pointer());
        let reporter = self.private_symbol("report", SymbolKind::Function, Definition::Function);
        let (offsets, descriptors) = Default::default();
        Reports { reporter, sites: blank.clone(), templates: blank, offsets, descriptors }
    }

    fn private_symbol(&mut self, name: &str, kind: SymbolKind, definition: Definition) -> Symbol {
        let data = SymbolData::new(format!("psicc.ubsan.{name}"), kind, Linkage::Internal);
        self.module.symbols.push(SymbolData { definition, align: 8, ..data })
    }

    fn position(&self, pos: Pos) -> (&'a str, u32, u32) {
        self.locator.sources.locate(pos).map_or(("", 0, 0), |at| (at.path, at.line, at.column))
    }

    fn add_position(&mut self, record: &mut Record, (path, line, column): (&str, u32, u32)) {
        let path = self.constant(format!("{path}\0").as_bytes(), 1);
        record.address(path, 0).integer(4, line.into()).integer(4, column.into());
    }

    fn add_template(&mut self, reports: &mut Reports, fault: Fault, aborts: bool, path: &str) {
        let word = self.options.target.pointer().bytes();
        let suffix = if aborts && fault != Fault::Unreachable { "_abort" } else { "" };
        let handler = self.runtime_function(&format!("__ubsan_handle_{}{suffix}", fault.handler()));
        let record = &mut reports.templates;
        // This handler takes the attribute's position first, and then the check's.
        record.address(handler, 0).word(if let Fault::NullResult(_) = fault {
            u64::from(word) + 8
        } else {
            0
        });
        self.add_position(record, (path, 0, 0));
        let types = match fault {
            Fault::Arithmetic(_, ty) | Fault::ArrayLength(ty) | Fault::InvalidValue(ty) => vec![ty],
            Fault::Pointer { pointee, .. } => vec![pointee],
            Fault::Shift { value: a, count: b }
            | Fault::Bounds { array: a, index: b }
            | Fault::FloatCast { from: a, to: b } => {
                vec![a, b]
            }
            _ => Vec::new(),
        };
        for ty in types {
            record.address(*reports.descriptors.entry(ty).or_insert_with(|| self.describe_type(ty)), 0);
        }
        match fault {
            Fault::Pointer { align_log2, usage, .. } => {
                _ = record.integer(1, align_log2.into()).integer(1, usage as u64)
            }
            Fault::ZeroCounted { is_leading } => _ = record.integer(1, is_leading.into()),
            Fault::NullArgument(declared, number) => {
                self.add_position(record, self.position(declared));
                record.integer(4, number.into());
            }
            Fault::NullResult(declared) => self.add_position(record, self.position(declared)),
            _ => {}
        }
        record.align((TEMPLATE_WORDS * word) as usize);
    }

    /// A kind, a width, and a name.
    fn describe_type(&mut self, ty: Type) -> Symbol {
        let types = &self.unit.types;
        let bits = (8 * types.size_of(ty)) as u16;
        let header: [u16; 2] = match types.float_format(ty) {
            _ if types.is_integer(ty) => [0, (bits.ilog2() as u16) << 1 | u16::from(types.is_signed(ty))],
            Some(_) => [1, bits],
            None => [u16::MAX, 0],
        };
        let name = format!("'{}'\0", types.spell(ty, self.names));
        self.constant(&[header.map(u16::to_le_bytes).as_flattened(), name.as_bytes()].concat(), 2)
    }

    /// Defines the tables and the reporter, if any check needs them.
    pub(in crate::lower) fn finish_reports(&mut self) -> Option<ir::Function> {
        let Reports { reporter, sites, templates, .. } = *self.reports.take()?;
        let sites = self.private_symbol("sites", SymbolKind::Object, Definition::Data(sites.finish(false)));
        let templates =
            self.private_symbol("templates", SymbolKind::Object, Definition::Data(templates.finish(true)));
        let word = self.options.target.pointer();
        let mut f = ir::Function::new(reporter, self.reporter_signature(), word);
        f.flags |= FunctionFlags::NO_INLINE | FunctionFlags::NO_IPA | FunctionFlags::NO_STACK_PROTECTOR;
        f.attributes.instrumentation.is_unprofiled = true;
        build_reporter(&mut Builder::new(&mut f, Block::ENTRY), sites, templates);
        Some(f)
    }

    pub(super) fn reporter_signature(&self) -> Signature {
        let machine = self.options.target.machine();
        let params = [ir::Type::I32, machine.layout.pointer, machine.layout.pointer].map(Param::direct);
        Signature {
            params: params.into_iter().collect(),
            convention: machine.checking.convention,
            ..Signature::default()
        }
    }
}

fn build_reporter(b: &mut Builder, sites: Symbol, templates: Symbol) {
    let (word, size) = (b.func.pointer, b.func.pointer.bytes());
    let at = |offset: u32| Access::aligned(4).advanced(offset as i32);
    let entry_of = |b: &mut Builder, table: Symbol, offset: ir::Value| {
        let (table, offset) = (b.func.global(table, 0), b.resize(offset, word, false));
        b.binary(Op::PtrAdd, table, offset)
    };
    let [site, first, second] = [0, 1, 2].map(|index| b.func.param(index));
    let site = entry_of(b, sites, site);
    let [template, line, column] = [0, 4, 8].map(|offset| b.load(ir::Type::I32, site, at(offset)));
    let template = entry_of(b, templates, template);
    let [handler, skipped] = [0, size].map(|offset| b.load(word, template, at(offset)));

    let copy = b.func.add_slot((STRUCT_WORDS * size).into(), size);
    let (copy, length) = (b.func.slot_address(copy), b.constant(word, (STRUCT_WORDS * size).into()));
    let model = b.binary_imm(Op::PtrAdd, template, (2 * size).into());
    b.emit(Op::MemCopy(Bulk { align_log2: 2, volatile: false }), ir::Type::Void, &[copy, model, length]);
    b.store(copy, line, at(size));
    b.store(copy, column, at(size + 4));
    let (data, skips) = (b.binary(Op::PtrAdd, copy, skipped), b.icmp_imm(IntCond::Ne, skipped, 0));
    let first = b.select(skips, copy, first);
    let signature =
        Signature { params: [Param::direct(word); 3].into_iter().collect(), ..Signature::default() };
    b.call(handler, signature, CallFlags::empty(), &[data, first, second]);
    // The handler overwrites the column, by which it knows later that it has reported this check.
    let column = b.load(ir::Type::I32, copy, at(size + 4));
    b.store(site, column, at(8));
    b.ret(&[]);
}
