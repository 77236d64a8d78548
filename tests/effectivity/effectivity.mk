# make effectivity    every estimator against the true error, on the benchmark's rows and on seeded random problems,
# and `transport`'s verdict and error bars on the battery of hard problems.
# It rewrites the tables in results/effectivity, and fails if `transport` leaves its bands.
# PART=rows, seeded, cost or battery runs one part.
PART ?= rows seeded cost battery

# make battery        the battery alone, without rewriting anything. SEED=1 is for choosing methods, 2 for reporting.
# ONLY='scar pinned-03' picks families and problems, and JUDGED another build of monoverify.
# True values are kept in TRUTH_CACHE, which several checkouts may share.
SEED ?= 1
REPORTED_SEED := 2
JUDGED ?= $(PROGRAM)
TRUTH_CACHE ?= results/out/truth
PACKAGES += python3

TRUTH := $(BUILD)/tests/effectivity/truth/truth
$(TRUTH): $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/effectivity/truth/*.c)) $(LIBRARY)
	$(call say,LINK,$@)
	$(Q)$(LINK) $^ $(LDLIBS) -o $@

# $(call battery,PROGRAM,SEED)
battery = python3 tests/effectivity/battery/judge.py $(1) --solver $(TRUTH) --cache $(TRUTH_CACHE) \
	--seed $(2) --work results/out/battery-$(2)

.PHONY: effectivity battery
effectivity: $(PROGRAM) $(TRUTH)
	$(Q)tests/effectivity/run.sh $(PROGRAM) results/out/effectivity results/effectivity $(filter-out battery,$(PART))
	$(if $(filter battery,$(PART)),$(Q)$(call battery,$(PROGRAM),$(REPORTED_SEED)) --publish results/effectivity)

battery: $(JUDGED) $(TRUTH)
	$(Q)$(call battery,$(JUDGED),$(SEED)) $(ONLY)

# make certify        the error bars of kind = auto, against the true values that `make battery` has tabulated.
.PHONY: certify
certify: $(PROGRAM)
	$(Q)python3 -B tests/effectivity/battery/certify.py $(PROGRAM) --seed $(SEED) --work results/out/battery-$(SEED) $(ONLY) \
		$(if $(filter $(REPORTED_SEED),$(SEED)),--truths results/effectivity/battery.csv \
		$(if $(ONLY),,--publish results/effectivity),--truths results/out/battery-$(SEED)/battery.csv)
