# `make setup-slurm test-slurm` tries submit on a real Slurm, which it starts and stops. It needs root, or sudo.
SLURM_PACKAGES := slurmctld slurmd slurm-client munge iproute2 sqlite3

.PHONY: setup-slurm test-slurm
setup-slurm:
	$(Q)$(call install_packages,$(SLURM_PACKAGES))
test-slurm: $(PROGRAM) $(filter setup-slurm,$(MAKECMDGOALS))
	$(Q)$$([ "$$(id -u)" = 0 ] || echo sudo) sh tests/slurm/cluster.sh sh tests/slurm/sweep.sh $(abspath $(PROGRAM))
