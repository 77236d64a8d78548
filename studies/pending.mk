# Until every module has landed: a call to a missing function crashes.
$(PROGRAM): LDFLAGS += -no-pie -Wl,--warn-unresolved-symbols
$(BUILD)/studies/slurm/%.o: CPPFLAGS += -Dsweep_free=slurm_sweep_free
