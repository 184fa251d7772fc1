//! Finding a member by its name, through the anonymous structs and unions that may hold it.

use smallvec::SmallVec;

use super::*;

/// The way to a member: the anonymous members that hold it, outermost first, and then the member.
pub(crate) type MemberPath = SmallVec<[FieldId; 4]>;

/// A record with more members than this, at any depth, is not searched from end to end.
const LONGEST_SEARCH: u32 = 48;

/// The members of the large records that have been searched.
#[derive(Default)]
pub(crate) struct MemberIndex {
    tables: FxHashMap<RecordId, Table>,
}

#[derive(Default)]
struct Table {
    /// Each member, with the position here of the anonymous member that holds it.
    members: Vec<(FieldId, Option<usize>)>,
    positions: FxHashMap<Name, usize>,
}

impl Table {
    fn add(&mut self, types: &Types, record: &Record, holder: Option<usize>) {
        for id in record.field_ids() {
            let (field, position) = (&types.fields[id], self.members.len());
            self.members.push((id, holder));
            match (field.name, types.record(field.ty)) {
                (Some(name), _) => _ = self.positions.entry(name).or_insert(position),
                (None, Some(inner)) => self.add(types, inner, Some(position)),
                (None, None) => {}
            }
        }
    }
}

impl MemberIndex {
    pub(crate) fn find(&mut self, types: &Types, ty: Type, name: Name) -> Option<MemberPath> {
        let TypeKind::Record(id) = types.kind(ty) else { return None };
        let record = &types.records[id];
        let mut path = if record.member_count <= LONGEST_SEARCH {
            search(types, record, name)?
        } else {
            let table = self.tables.entry(id).or_default();
            if table.members.is_empty() {
                table.add(types, record, None);
            }
            let outward =
                std::iter::successors(Some(*table.positions.get(&name)?), |&at| table.members[at].1);
            outward.map(|at| table.members[at].0).collect()
        };
        path.reverse();
        Some(path)
    }
}

/// Gives the path innermost first.
fn search(types: &Types, record: &Record, name: Name) -> Option<MemberPath> {
    record.field_ids().find_map(|id| {
        let mut path = match types.fields[id].name {
            Some(own) => (own == name).then(MemberPath::new)?,
            None => search(types, types.record(types.fields[id].ty)?, name)?,
        };
        path.push(id);
        Some(path)
    })
}

impl Types {
    /// The names of a record's members, with those of its anonymous members.
    pub(crate) fn collect_member_names(&self, ty: Type, names: &mut Vec<(Name, Span)>) {
        for id in self.record(ty).into_iter().flat_map(Record::field_ids) {
            let field = &self.fields[id];
            match field.name {
                Some(name) => names.push((name, field.span)),
                None => self.collect_member_names(field.ty, names),
            }
        }
    }
}
