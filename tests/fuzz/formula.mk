# The formula fuzzer reads whole problems, through the tests' reader of sections.
FUZZ_FOLDERS_formula := solver/formula solver/problem solver/mesh solver/element/quadrature
build/fuzz/fuzz_formula: build/fuzz/tests/support/problem_text.o
# Only the portable interpreter is instrumented, so that is the one to run; the others merely have to link.
build/fuzz/fuzz_formula: $(filter $(BUILD)/solver/formula/%.avx2.o $(BUILD)/solver/formula/%.avx512.o,$(OBJECTS))
fuzz-formula: export MONOVERIFY_SIMD := portable
