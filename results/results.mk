# make check    gates every shipped study that has a baseline in results/baselines (GATED=names: only those)
GATED ?= $(sort $(basename $(notdir $(wildcard results/baselines/*.csv))))

.PHONY: check
check: $(PROGRAM)
	$(Q)$(PROGRAM) check $(GATED) --out $(BUILD)/gate --junit $(BUILD)/gate/junit.xml --quiet

FUZZ_FOLDERS_baseline := results/
