"""One PTX instruction as C. Each function gives the meaning of the opcodes that it names."""

import re

from operands import bits_of, c_type, require

INFIX = {"add": "+", "sub": "-", "div": "/", "rem": "%", "and": "&", "or": "|", "xor": "^"}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
SPACES = ("global", "shared", "local", "param")

MEANINGS = {}


def means(*names, modifiers=""):
    """An instruction with any other modifier is refused."""

    def register(function):
        MEANINGS.update(dict.fromkeys(names, (function, set(modifiers.split()))))
        return function

    return register


def listed(operand):
    return operand.strip("{}").split(", ")


class Instruction:
    def __init__(self, opcode, operands, kernel):
        self.opcode, self.operands, self.kernel = opcode, operands, kernel
        self.name, *parts = opcode.split(".")
        self.kinds = [part for part in parts if re.fullmatch(r"[busf](8|16|32|64)|pred", part)]
        self.modifiers = [part for part in parts if part not in self.kinds]
        self.kind = self.kinds[0] if self.kinds else "u32"
        self.bits, self.real = bits_of(self.kind), self.kind[0] == "f"

    def __getitem__(self, place):
        return self.read(place, self.kind)

    def read(self, place, kind):
        return self.kernel.read(self.operands[place], kind)

    def gives(self, value, kind=None):
        return self.kernel.write(self.operands[0], kind or self.kind, value)

    def translated(self):
        require(self.name in MEANINGS, "an unknown instruction")
        meaning, modifiers = MEANINGS[self.name]
        require(modifiers.issuperset(self.modifiers), "an unknown modifier")
        require(not {"f8", "f16"} & set(self.kinds), "an unknown type")
        return meaning(self)


@means("ret")
def finish(_):
    return "return kPtxDone;"


@means("bra", modifiers="uni")
def jump(it):
    return f"goto {it.operands[0]};"


@means("brx", modifiers="idx uni")
def jump_by_table(it):
    labels = it.kernel.jump_tables[it.operands[1]]
    cases = "".join(f"case {place}: goto {label};" for place, label in enumerate(labels))
    return f"switch ({it[0]}) {{ {cases} }} {it.kernel.fault('a jump outside its table')};"


@means("bar", modifiers="sync")
def barrier(it):
    require(it.operands == ["0"], "a named or partial barrier")
    return it.kernel.pause("kPtxAtBarrier")


@means("shfl", modifiers="sync down bfly idx")
def shuffle(it):
    lane = "(t->tid & 31)"
    source = {"down": f"{lane} + ", "bfly": f"{lane} ^ ", "idx": ""}[it.modifiers[1]]
    offer = (
        f"if ({it[3]} != 31) {it.kernel.fault('a shuffle within part of a warp')};"
        f"t->offered = {it[1]}; t->members = {it[4]}; t->source = {source}({it[2]} & 31);"
        f"if (t->source > 31) t->source = {lane};"
    )
    return offer + it.kernel.pause("kPtxAtShuffle") + it.gives("t->received")


def pointer_for(it, place, count, access):
    spaces = [each for each in it.modifiers if each in SPACES]
    require(spaces, "a generic address")
    pointer = it.kernel.pointer(it.operands[place], spaces[0], count * it.bits // 8, access)
    return f"{c_type(it.kind)}* p = (void*){pointer};"


@means("ld", modifiers="global shared local param nc volatile v2 v4")
def load(it):
    registers = listed(it.operands[0])
    return pointer_for(it, 1, len(registers), "kPtxRead") + "".join(
        it.kernel.write(register, it.kind, f"p[{at}]") for at, register in enumerate(registers)
    )


@means("st", modifiers="global shared local volatile v2 v4")
def store(it):
    values = listed(it.operands[1])
    return pointer_for(it, 0, len(values), "kPtxWrite") + "".join(
        f"p[{at}] = {it.kernel.read(value, it.kind)};" for at, value in enumerate(values)
    )


@means("atom", modifiers="global shared add min max exch")
def atomic(it):
    require(not it.real, "the result would depend on the threads' order")
    new = {"add": "old + x", "min": "x < old ? x : old", "max": "x > old ? x : old", "exch": "x"}
    update = f"{c_type(it.kind)} old = *p, x = {it[2]}; *p = {new[it.modifiers[1]]};"
    return pointer_for(it, 1, 1, "kPtxAtomic") + update + it.gives("old")


@means("mov", "cvta", modifiers="to global")
def move(it):
    """A list in braces stands for the parts of a word, the lowest first."""
    to, source = map(listed, it.operands)
    if len(to) == len(source) == 1:
        return it.gives(it[1])
    bits = it.bits // max(len(to), len(source))
    if len(to) == 1:
        parts = (it.kernel.read(part, f"u{bits}") for part in source)
        return it.gives(" | ".join(f"(u64){x} << {at * bits}" for at, x in enumerate(parts)))
    return f"u64 word = {it[1]};" + "".join(
        it.kernel.write(part, f"u{bits}", f"word >> {at * bits}") for at, part in enumerate(to)
    )


@means("cvt", modifiers="rn rmi rpi rzi")
def convert(it):
    value = it.read(1, it.kinds[1])
    if it.opcode == "cvt.rzi.s32.f64":
        return it.gives(f"saturated_s32({value})")
    require(it.real or it.kinds[1][0] != "f", "a conversion that saturates")
    rounding = {"rmi": "floor", "rpi": "ceil", "rzi": "trunc"}.get("".join(it.modifiers), "")
    return it.gives(f"{rounding}({value})")


@means("selp")
def select(it):
    return it.gives(f"{it.read(3, 'pred')} ? {it[1]} : {it[2]}")


@means("setp", modifiers="eq ne lt le gt ge equ neu ltu leu gtu geu nan num")
def compare(it):
    """With a NaN, only the comparisons that end in u hold."""
    (how,) = it.modifiers
    unordered = f"isunordered({it[1]}, {it[2]})" if it.real else "0"
    if how in ("nan", "num"):
        return it.gives(f"{'!' * (how == 'num')}{unordered}", "pred")
    ordered = f"{it[1]} {COMPARISONS[how[:2]]} {it[2]}"
    return it.gives(f"{unordered} ? {int(how.endswith('u'))} : {ordered}", "pred")


@means("vabsdiff4", "vmin4", "dp4a", "prmt", modifiers="add")
def on_bytes(it):
    known = ("vabsdiff4.u32.u32.u32.add", "vmin4.u32.u32.u32", "dp4a.u32.u32", "prmt.b32")
    require(it.opcode in known, "an unknown form")
    return it.gives(f"{it.name}({it[1]}, {it[2]}, {it[3]})")


@means("bfi")
def insert_bits(it):
    return it.gives(f"bfi({it[1]}, {it[2]}, {it.read(3, 'u8')}, {it.read(4, 'u8')})")


@means("popc")
def count_bits(it):
    return it.gives(f"__builtin_popcountll({it[1]})", "u32")


@means("min", "max", modifiers="u16x2")
def extreme(it):
    if it.modifiers:
        require(it.name == "min", "an unknown form")
        return it.gives(f"min_u16x2({it[1]}, {it[2]})")
    if it.real:
        return it.gives(f"real_{it.name}({it[1]}, {it[2]})")
    return it.gives(f"{it[1]} {'<' if it.name == 'min' else '>'} {it[2]} ? {it[1]} : {it[2]}")


@means("not", "neg")
def negate(it):
    return it.gives(("-" if it.name == "neg" else "!" if it.kind == "pred" else "~") + it[1])


@means("abs")
def magnitude(it):
    return it.gives(f"fabs({it[1]})" if it.real else f"{it[1]} < 0 ? -{it[1]} : {it[1]}")


@means("shl", "shr")
def shift(it):
    """A shift by more than the width is one by the width."""
    by = f"({it.read(2, 'u32')} > {it.bits} ? {it.bits} : {it.read(2, 'u32')})"
    return it.gives(f"(u128){it[1]} << {by}" if it.name == "shl" else f"(s128){it[1]} >> {by}")


def require_one_rounding(it):
    require(not it.real or it.modifiers == ["rn"], "ptxas may fuse or approximate this")


@means("sqrt", "fma", modifiers="rn")
def real_function(it):
    require_one_rounding(it)
    arguments = ", ".join(it[place] for place in range(1, len(it.operands)))
    return it.gives(f"{it.name}{'f' * (it.bits == 32)}({arguments})")


@means("mul", "mad", modifiers="rn lo hi wide")
def multiply(it):
    require_one_rounding(it)
    if it.real:
        require(it.name == "mul", "an unknown form")
        return it.gives(f"{it[1]} * {it[2]}")
    wide = f"{it.kind[0]}{2 * it.bits}"
    kind = wide if it.modifiers == ["wide"] else it.kind
    product = f"(({wide}){it[1]} * {it[2]} >> {it.bits if it.modifiers == ['hi'] else 0})"
    return it.gives(f"{product} + {it.read(3, kind)}" if it.name == "mad" else product, kind)


@means(*INFIX, modifiers="rn")
def arithmetic(it):
    require_one_rounding(it)
    return it.gives(f"{it[1]} {INFIX[it.name]} {it[2]}")
