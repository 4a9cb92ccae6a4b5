"""The transfer product and its gradient as machine code, which LLVM compiles in memory."""
