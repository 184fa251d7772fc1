"""For gdb: stops at every statement of the program, and writes what each frame's variables are to $WATCHED."""
import json
import os

import gdb


def leaves(name, value):
    """Each number in a value with its path. Addresses differ from build to build, and are left out."""
    kind = value.type.strip_typedefs()
    if kind.code == gdb.TYPE_CODE_STRUCT:
        for field in kind.fields():
            yield from leaves(f"{name}.{field.name}", value[field])
    elif kind.code in (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_FLT, gdb.TYPE_CODE_ENUM) and not value.is_optimized_out:
        yield name, str(value)


def variables(frame, line):
    block = frame.block()
    while True:
        for symbol in block:
            if symbol.needs_frame and (symbol.is_argument or symbol.line < line):
                yield from leaves(f"{symbol.name}@{symbol.line}", symbol.value(frame))
        if block.function:
            return
        block = block.superblock


class Watch(gdb.Breakpoint):
    def stop(self):
        frame, epoch = gdb.newest_frame(), int(gdb.parse_and_eval("epoch"))
        while frame:
            line = frame.find_sal().line
            print(json.dumps([frame.name(), line, epoch, dict(variables(frame, line))]), file=watched)
            frame = frame.older()
        return False


def statements():
    """The addresses at which a debugger may stop. A prologue is not among them."""
    source = gdb.lookup_global_symbol("main").symtab.filename
    dump = gdb.execute(f"maintenance info line-table {source}", to_string=True)
    rows = [row.split() for row in dump.splitlines()]
    rows = [row for row in rows if len(row) > 3 and row[0].isdigit() and row[1] != "END"]
    ends = {function_at(int(row[2], 16)): int(row[2], 16) for row in rows if row[3:] == ["Y", "Y"]}
    starts = (int(row[2], 16) for row in rows)
    return {address for address in starts if address >= ends.get(function_at(address), 0)}


def function_at(address):
    block = gdb.block_for_pc(address)
    while block.superblock and not block.superblock.is_static:
        block = block.superblock
    return block.start


with open(os.environ["WATCHED"], "w") as watched:
    gdb.execute("starti")
    for address in statements():
        Watch(f"*{address}", internal=True)
    gdb.execute("continue")
