"""The computer-assisted parts of our proofs about the paper. They import nothing of qrlab."""
