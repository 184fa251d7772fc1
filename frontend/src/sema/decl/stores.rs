//! Where the values of an initialiser go once their offsets are known.
//!
//! A static object's values are evaluated and written into its image at once. An automatic object's are
//! collected as stores, and become one copy from a static image if they are many and all constant.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::consteval;
use crate::sema::*;

pub(super) enum Stores {
    Static(StaticData),
    Automatic(StoreList),
}

/// The stores of an automatic object, in order.
#[derive(Default)]
pub(super) struct StoreList {
    /// `None` for one that a later initialiser has overridden.
    stores: Vec<Option<InitialStore>>,
    /// The offset and the index of each of the first `indexed` stores that still counts. Only designators
    /// that go backwards need it.
    by_offset: BTreeSet<(u64, usize)>,
    indexed: usize,
}

impl StoreList {
    fn clear(&mut self, range: Range<u64>) {
        let new = self.stores.iter().enumerate().skip(self.indexed);
        self.by_offset.extend(new.filter_map(|(index, store)| Some((store.as_ref()?.offset, index))));
        self.indexed = self.stores.len();
        for (_, index) in self.by_offset.extract_if((range.start, 0)..(range.end, 0), |_| true) {
            self.stores[index] = None;
        }
    }

    pub(super) fn finish(self) -> Vec<InitialStore> {
        self.stores.into_iter().flatten().collect()
    }
}

impl Stores {
    pub(super) fn new(is_static: bool) -> Stores {
        if is_static {
            Stores::Static(StaticData::default())
        } else {
            Stores::Automatic(StoreList::default())
        }
    }

    /// Forgets what has been given to a range of bytes.
    pub(super) fn clear(&mut self, range: Range<u64>) {
        match self {
            Stores::Static(data) => data.clear(range),
            Stores::Automatic(stores) => stores.clear(range),
        }
    }
}

impl Typer<'_> {
    /// Gives one value to the subobjects at each of `offsets`, evaluating it once.
    pub(super) fn store(
        &mut self,
        stores: &mut Stores,
        offsets: &[u64],
        bit_field: Option<BitField>,
        mut value: ExprId,
    ) {
        let (ty, span) = (self.ty(value), self.span(value));
        if self.is_error(value) {
            return;
        }
        match stores {
            Stores::Static(data) => {
                if let ExprKind::Load(place) = self.kind(value)
                    && let ExprKind::Symbol(id) | ExprKind::Temporary { symbol: id, .. } = self.kind(place)
                    && self.unit.symbols[id].name.is_none()
                    && !self.has_flag(id, SymbolFlags::CONSTEXPR)
                {
                    self.pedantic(span, "in ISO C the value of a compound literal is not a constant");
                }
                let written = consteval::evaluate(&self.unit, value).and_then(|constant| {
                    offsets
                        .iter()
                        .try_for_each(|&offset| data.write(self.types(), offset, bit_field, ty, &constant))
                });
                if written.is_none() {
                    self.error(span, "the initializer of a static object must be a constant");
                }
            }
            Stores::Automatic(StoreList { stores, .. }) => {
                for (index, &offset) in offsets.iter().enumerate() {
                    let mut stored = value;
                    if index == 0 && offsets.len() > 1 && self.is(value, ExprFlags::EFFECTS) {
                        let (saved, assignment) = self.save(value);
                        let place = self.symbol_place(saved, span);
                        (stored, value) = (assignment, self.value(place));
                    }
                    stores.push(Some(InitialStore { offset, bit_field, value: stored }));
                }
            }
        }
    }

    pub(super) fn automatic_initializer(
        &mut self,
        stores: Vec<InitialStore>,
        ty: Type,
        span: Span,
    ) -> Initializer {
        /// Fewer stores than this are no worse than a copy, and easier to optimise.
        const MANY: usize = 16;
        let whole = |value| Initializer {
            clear: false,
            stores: vec![InitialStore { offset: 0, bit_field: None, value }],
        };
        if let Some(vector) = self.vector_from_lanes(&stores, ty, span) {
            return whole(vector);
        }
        let size = self.types().size_of(ty);
        let covered = stores.iter().try_fold(0, |end, store| {
            (store.offset == end && store.bit_field.is_none())
                .then(|| end + self.types().size_of(self.ty(store.value)))
        });
        let initializer = Initializer { clear: covered != Some(size), stores };
        let raises = |store: &InitialStore| {
            self.types().is_float(self.ty(store.value)) && !self.is_constant(store.value)
        };
        let is_dense = initializer.stores.len() >= MANY
            && !initializer.stores.iter().any(raises)
            && size / 32 <= initializer.stores.len() as u64;
        let image = is_dense.then(|| consteval::evaluate_initializer(&self.unit, &initializer, ty)).flatten();
        let Some(image) = image.filter(|image| !image.is_zero()) else {
            return initializer;
        };
        let plain = self.unit.types.stripped(ty);
        let constant = self.unit.types.qualified(plain, Qualifiers::CONST);
        let id = self.add_symbol(None, span, constant, Storage::Static);
        self.define_data(id, image);
        let place = self.symbol_place(id, span);
        whole(self.add(ExprKind::Load(place), plain, span))
    }

    /// A vector is built in a register rather than stored lane by lane.
    fn vector_from_lanes(&mut self, stores: &[InitialStore], ty: Type, span: Span) -> Option<ExprId> {
        let (element, count) = self.vector_shape(ty).filter(|shape| shape.1 <= MOST_UNROLLED_LANES)?;
        if stores.iter().any(|store| self.types().is_vector(self.ty(store.value))) {
            return None;
        }
        let mut lanes = vec![self.zero(element, span); count as usize];
        for store in stores {
            lanes[(store.offset / self.types().size_of(element)) as usize] = store.value;
        }
        let lanes = self.list(&lanes);
        Some(self.add(ExprKind::MakeVector(lanes), ty.unqualified(), span))
    }
}
