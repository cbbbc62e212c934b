"""The converter: the library functions, and the reader of `ecefbench convert`."""
