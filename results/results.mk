# make check     gates every shipped study that has a baseline in results/baselines (GATED=names: only those)
# make faults    plants ten faults, one at a time, in a scratch copy, and shows that the gate catches each
GATED ?= $(sort $(basename $(notdir $(wildcard results/baselines/*.csv))))

.PHONY: check faults
check: $(PROGRAM)
	$(Q)$(RM) -r $(BUILD)/gate
	$(Q)$(PROGRAM) check $(GATED) --out $(BUILD)/gate --junit $(BUILD)/gate/junit.xml --quiet

# A few cheap studies of the gate are enough, and a fault can make an adaptive one run for minutes.
FAULT_STUDIES ?= manufactured nagumo newton-stopping
faults:
	$(Q)tests/faults/plant.sh $(FAULT_STUDIES)

FUZZ_FOLDERS_baseline := results/
