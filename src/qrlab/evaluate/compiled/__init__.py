"""The transfer product and its gradient as machine code, which LLVM compiles in memory.

The Python here runs once, and computes no J: its arithmetic on `Value`s writes the kernel's
instructions. Read `walk.py` and `adjoint.py` first, which do the same in NumPy. Then:

- writer.py: numbers, arrays, loops and branches that write code;
- pairs.py: the pair (P, W) made of those;
- policies.py: a kernel's arguments, and its loop over the batch;
- general.py, unrolled.py: the two kernels, which ../kernel.py compiles.
"""
