//! What libubsan's handlers are told about each check.
//!
//! A handler takes a struct that starts with a position in the source. A struct for each check would need its own
//! relocations, and a large file has a hundred thousand checks. So checks that differ only in line and column share
//! a *template*, and the module has one *reporter*, which builds the struct in zeroed memory when a check first fails.
//! It then jumps to the handler, which thus sees the checked function as its caller. Code that is optimised for speed
//! reaches the reporter through a *keeper* of all registers instead, so that its checks cost the allocator nothing.

use psicc_middle::instrument::Record;
use psicc_middle::ir::{
    self, Access, Block, Builder, CallFlags, Convention, Data, Definition, FunctionFlags, IntCond, Linkage,
    Odds, Op, Outcome, Param, Signature, Symbol, SymbolData, SymbolKind,
};
use rustc_hash::FxHashMap;

use crate::lower::globals::Globals;
use crate::source::Pos;
use crate::types::Type;

/// The words of a template: the handler, how far into the struct its first argument points, and the struct.
const TEMPLATE_WORDS: u32 = 10;
const STRUCT_WORDS: u32 = TEMPLATE_WORDS - 2;
const SITE_BYTES: usize = 12;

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
    keeper: Option<Symbol>,
    /// For each check, the offset of its template, its line and its column, in 32 bits each.
    sites: Record,
    templates: Record,
    offsets: FxHashMap<(Fault, bool, &'a str), u32>,
    descriptors: FxHashMap<Type, Symbol>,
}

impl<'a> Globals<'a> {
    /// The reporter, and the number by which it knows a new check.
    pub(super) fn add_site(&mut self, fault: Fault, outcome: Outcome, pos: Pos) -> (Symbol, u32) {
        let aborts = outcome == Outcome::Abort;
        let mut reports = self.reports.take().unwrap_or_else(|| Box::new(self.start_reports()));
        let (path, line, column) = self.position(pos);
        let offset = reports.offsets.get(&(fault, aborts, path)).copied().unwrap_or_else(|| {
            let offset = reports.templates.size() as u32;
            reports.offsets.insert((fault, aborts, path), offset);
            self.add_template(&mut reports, fault, aborts, path);
            offset
        });
        let entry = match outcome {
            Outcome::Recover => *reports.keeper.get_or_insert_with(|| {
                self.private_symbol("keeper", SymbolKind::Function, Definition::Function)
            }),
            _ => reports.reporter,
        };
        let site = (entry, (reports.sites.size() / SITE_BYTES) as u32);
        reports.sites.integer(4, offset.into()).integer(4, line.into()).integer(4, column.into());
        self.reports = Some(reports);
        site
    }

    fn start_reports(&mut self) -> Reports<'a> {
        let blank = Record::new(self.options.target.pointer());
        let reporter = self.private_symbol("report", SymbolKind::Function, Definition::Function);
        let (offsets, descriptors) = Default::default();
        Reports { reporter, keeper: None, sites: blank.clone(), templates: blank, offsets, descriptors }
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
    pub(in crate::lower) fn finish_reports(&mut self) -> Vec<ir::Function> {
        let Some(reports) = self.reports.take() else { return Vec::new() };
        let Reports { reporter, keeper, sites, templates, .. } = *reports;
        let (word, checking) = (self.options.target.pointer(), &self.options.target.machine().checking);
        let size = (sites.size() / SITE_BYTES) as u64 * u64::from(STRUCT_WORDS * word.bytes());
        let tables = [
            ("sites", sites.finish(true)),
            ("templates", templates.finish(true)),
            ("structs", Data { size, ..Data::default() }),
        ]
        .map(|(name, data)| self.private_symbol(name, SymbolKind::Object, Definition::Data(data)));
        let blank = |symbol, convention| {
            let mut f = ir::Function::new(symbol, reporter_signature(word, convention), word);
            f.flags |= FunctionFlags::NO_INLINE | FunctionFlags::NO_IPA | FunctionFlags::NO_STACK_PROTECTOR;
            f.attributes.instrumentation.is_unprofiled = true;
            f
        };
        let mut functions = vec![blank(reporter, Convention::default())];
        let flags =
            if checking.prints_stacks { CallFlags::TAIL | CallFlags::MUST_TAIL } else { CallFlags::empty() };
        build_reporter(&mut Builder::new(&mut functions[0], Block::ENTRY), tables, flags);
        if let Some(keeper) = keeper {
            let b = &mut Builder::new(functions.push_mut(blank(keeper, checking.convention)), Block::ENTRY);
            let (reporter, args) = (b.func.global(reporter, 0), [0, 1, 2].map(|index| b.func.param(index)));
            b.call(reporter, reporter_signature(word, Convention::default()), CallFlags::empty(), &args);
            b.ret(&[]);
        }
        functions.iter_mut().for_each(|f| _ = f.tidy());
        functions
    }
}

pub(super) fn reporter_signature(word: ir::Type, convention: Convention) -> Signature {
    let params = [ir::Type::I32, word, word].map(Param::direct);
    Signature { params: params.into_iter().collect(), convention, ..Signature::default() }
}

fn build_reporter(b: &mut Builder, [sites, templates, structs]: [Symbol; 3], flags: CallFlags) {
    let (word, size) = (b.func.pointer, b.func.pointer.bytes());
    let at = |offset: u32| Access { volatile: true, ..Access::aligned(4).advanced(offset as i32) };
    let entry_of = |b: &mut Builder, table: Symbol, index: ir::Value, bytes: u32| {
        let (table, index) = (b.func.global(table, 0), b.resize(index, word, false));
        let offset = b.binary_imm(Op::Mul, index, bytes.into());
        b.binary(Op::PtrAdd, table, offset)
    };
    let [number, first, second] = [0, 1, 2].map(|index| b.func.param(index));
    let (site, own) =
        (entry_of(b, sites, number, SITE_BYTES as u32), entry_of(b, structs, number, STRUCT_WORDS * size));
    let [template, line, column] = [0, 4, 8].map(|offset| b.load(ir::Type::I32, site, at(offset)));
    let template = entry_of(b, templates, template, 1);
    let [handler, skipped, path] = [0, size, 2 * size].map(|offset| b.load(word, template, at(offset)));

    // The handler overwrites the column, by which it knows later that it has reported this check. The path is written
    // last, since it tells other threads that the struct is whole.
    let [build, built] = [(); 2].map(|()| b.func.add_block());
    let old_path = b.load(word, own, at(0));
    let is_blank = b.icmp_imm(IntCond::Eq, old_path, 0);
    b.branch(is_blank, Odds::UNKNOWN, build, built);
    b.block = build;
    for offset in (size + 8..STRUCT_WORDS * size).step_by(size as usize) {
        let part = b.load(word, template, at(2 * size + offset));
        b.store(own, part, at(offset));
    }
    [(line, size), (column, size + 4), (path, 0)]
        .into_iter()
        .for_each(|(part, offset)| _ = b.store(own, part, at(offset)));
    b.jump(built);

    b.block = built;
    let (data, skips) = (b.binary(Op::PtrAdd, own, skipped), b.icmp_imm(IntCond::Ne, skipped, 0));
    let first = b.select(skips, own, first);
    let signature =
        Signature { params: [Param::direct(word); 3].into_iter().collect(), ..Signature::default() };
    b.call(handler, signature, flags, &[data, first, second]);
    b.ret(&[]);
}
