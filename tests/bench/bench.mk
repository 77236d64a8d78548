# make bench    monoverify against FEniCS, on a machine that does nothing else. See docs/speed.md.
# PARTS='row cube' runs only those parts; REPEATS=N changes the repeats.
BENCH_OUT ?= results/out/bench
BENCH_KERNELS := $(BUILD)/tests/bench/kernels
BENCH_PEAKS := $(patsubst $(BUILD)/solver/element/assembly.%,$(BUILD)/tests/bench/peak.%, \
	$(filter $(BUILD)/solver/element/assembly.%,$(OBJECTS)))

$(BENCH_KERNELS): %: %.o $(BENCH_PEAKS) $(BUILD)/tests/support/problem_text.o $(LIBRARY)
	$(call say,LINK,$@)
	$(Q)$(LINK) $^ $(LDLIBS) -o $@

.PHONY: bench
bench: $(PROGRAM) $(BENCH_KERNELS)
	$(Q)$(call install_packages,python3-dolfin python3-meshio)
	$(Q)/usr/bin/python3 tests/bench/bench.py $(PROGRAM) $(BENCH_KERNELS) $(BENCH_OUT) --repeats $(or $(REPEATS),3) $(PARTS)

# make bench-cells    the split scheme on the Niederer slab. MONOALG3D=PATH names the peer's binary.
.PHONY: bench-cells
bench-cells: $(PROGRAM)
	$(Q)python3 -B tests/bench/cells.py $(PROGRAM) --repeats $(or $(REPEATS),3) $(addprefix --peer ,$(MONOALG3D))
