"""What a `Study` computes in this process, through the extension module `episweep._engine`."""
