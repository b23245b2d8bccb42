"""Translates PTX to C, and compiles it into a module that the emulator loads.

Usage: translate.py IN.ptx OUT.so [FLAG OF THE COMPILER]...

A kernel becomes a function that runs one thread up to its next barrier or shuffle. Whatever the
translator does not know is refused, and so is arithmetic whose rounding PTX leaves open.
"""

import re
import subprocess
import sys
from pathlib import Path

from instructions import Instruction
from operands import Operands, UnknownError, bits_of, c_name, require

ENTRY = re.compile(r"(?:\.visible )?\.entry ([\w$]+)(\(.*?)^\{(.*?)^\}\s*(?=\.|\Z)", re.S | re.M)
PARAMETER = re.compile(
    r"\.param[^,]*?\.[busf](\d+) (?:\.ptr )?(?:\.align \d+ )?([\w$]+)(?:\[(\d+)\])?"
)
LABEL_OR_STATEMENT = re.compile(r"([$\w]+):(?!\s*\.branchtargets)|([^;\s{}][^;]*);")
VARIABLE = re.compile(r"\.(shared|local) \.align (\d+) \.[busf](\d+) ([\w$]+)(?:\[(\d+)\])?")
INSTRUCTION = re.compile(r"(?:@(!?)(\S+) )?(\w[\w.]*) ?(.*)")


def translate_statement(text, kernel):
    if found := re.fullmatch(r"\.reg \.(\w+) (.*)", text):
        for name in found[2].split(", "):
            kernel.widths[name.partition("<")[0]] = bits_of(found[1])
    elif found := VARIABLE.fullmatch(text):
        space, alignment, bits, name, count = found.groups()
        kernel.reserve(space, name, int(bits) // 8 * int(count or 1), int(alignment))
    elif found := re.fullmatch(r"([$\w]+): \.branchtargets (.*)", text):
        kernel.jump_tables[found[1]] = found[2].split(", ")
    elif found := INSTRUCTION.fullmatch(text):
        negation, guard, opcode, operands = found.groups()
        condition = f"if ({negation}{kernel.read(guard, 'pred')}) " if guard else ""
        instruction = Instruction(opcode, re.findall(r"\{.*?\}|[^, ]+", operands), kernel)
        return f"{condition}{{ {instruction.translated()} }}"
    else:
        require(text.startswith(".pragma"), "an unknown directive")
    return ""


def translate_body(body, kernel):
    counted = 0
    for found in LABEL_OR_STATEMENT.finditer(body):
        kernel.line += body.count("\n", counted, found.start())
        counted = found.start()
        text = " ".join((found[2] or "").split())
        try:
            yield translate_statement(text, kernel) if text else kernel.label(found[1])
        except UnknownError as why:
            raise UnknownError(f"line {kernel.line}: cannot translate `{text}`: {why}") from None


def translate_kernel(entry, number):
    """Its definitions, and its PtxKernel."""
    name, head, body = entry.groups()
    parameters = PARAMETER.findall(head)
    kernel = Operands([each for _, each, _ in parameters])
    kernel.line = entry.string.count("\n", 0, entry.start(3)) + 1
    code = "\n".join(translate_body(body, kernel))

    lasting, brief = kernel.lasting_and_brief_registers()
    saved = {c_name(register): "r->" + c_name(register) for register in lasting}
    code = re.sub(r"\bR_\w+", lambda found: saved.get(found[0], found[0]), code)
    resumptions = "".join(f"case {at}: goto pause{at};" for at in range(1, kernel.pauses + 1))
    definitions = f"""
        struct Saved{number} {{
          _Alignas(16) char local[{kernel.bytes["local"] or 1}];
          {kernel.declare(lasting)}
        }};
        static enum PtxPause Resume{number}(struct PtxThread* t, void* saved) {{
          struct Saved{number}* r = saved;
          {kernel.declare(brief)}
          switch (t->pause) {{ {resumptions} }}
          {code}
          return kPtxDone;
        }}"""
    threads = re.search(r"\.maxntid (\d+)", head)
    sizes = ", ".join(str(int(bits) // 8 * int(count or 1)) for bits, _, count in parameters)
    return definitions, (
        f'{{"{name}", Resume{number}, sizeof(struct Saved{number}), {kernel.bytes["shared"]},'
        f" {threads[1] if threads else 1024}, {len(parameters)}, {{{sizes}}}}},"
    )


def translate(ptx):
    ptx = re.sub(r"//.*", "", ptx)
    kernels = [translate_kernel(entry, at) for at, entry in enumerate(ENTRY.finditer(ptx))]
    require(kernels, "there is no kernel")
    definitions, rows = ("\n".join(each) for each in zip(*kernels, strict=True))
    table = f"const struct PtxKernel ptx_kernels[] = {{{rows} {{0}}}};"
    return f'#include "prelude.h"\n{definitions}\n{table}\n'


def main(source, module, *flags):
    try:
        code = translate(Path(source).read_text())
    except UnknownError as why:
        sys.exit(f"{source}: {why}")
    exact = ["-fwrapv", "-ffp-contract=off", "-fno-strict-aliasing"]
    output = ["-w", "-shared", "-fPIC", f"-I{Path(__file__).parent}", "-o", module]
    line = ["cc", *exact, *output, *flags, "-x", "c", "-", "-lm"]
    subprocess.run(line, input=code, text=True, check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
