# make niederer    computes the Niederer benchmark and its true answer, and puts the tables and figures in
# results/niederer. It resumes when interrupted.
NIEDERER_OUT ?= results/out/niederer
NIEDERER_FOLDER ?= results/niederer
niederer_command = $(PROGRAM) $(1) studies/niederer.ini --out $(NIEDERER_OUT)

.PHONY: niederer
niederer: $(PROGRAM)
	$(Q)$(call niederer_command,run) --table activation
	$(Q)$(call niederer_command,plot) >/dev/null
	@mkdir -p $(NIEDERER_FOLDER)
	$(Q)set -e; for format in csv:csv markdown:md; do \
		$(call niederer_command,table) --table activation --format $${format%:*} >$(NIEDERER_FOLDER)/errors.$${format#*:}; \
	done
	$(Q)sqlite3 -bail $(NIEDERER_OUT)/results.db <studies/niederer.sql >$(NIEDERER_FOLDER)/points.md
	$(Q)cp $(foreach name,arrival path schemes,$(NIEDERER_OUT)/niederer/figures/$(name).svg) $(NIEDERER_FOLDER)
	@echo "The tables and figures are in $(NIEDERER_FOLDER)."
