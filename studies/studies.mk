# make paper    computes the paper's experiment from nothing, and puts its tables and figures in results/paper.
# PAPER_STUDY=paper-quick does the same in small; THREADS=N limits the threads.
PAPER_STUDY ?= paper
PAPER_OUT ?= results/out/$(PAPER_STUDY)
PAPER_FOLDER ?= $(if $(filter paper,$(PAPER_STUDY)),results/paper,$(PAPER_OUT)/published)
PAPER_FIGURES := solution convergence norms bound indicators newton
paper_command = $(PROGRAM) $(1) studies/$(PAPER_STUDY).ini --out $(PAPER_OUT) $(if $(THREADS),--threads $(THREADS))

# An interrupted `make paper` resumes: the folder is emptied only when its last use ran to the end.
# What is published holds no timings and no dates, so that it changes only with the results. Blanks replace a PDF's
# date, since the file lists its objects by their offsets.
.PHONY: paper
paper: $(PROGRAM)
	$(Q)[ ! -e $(PAPER_OUT)/finished ] || $(RM) -r $(PAPER_OUT)
	$(Q)$(call paper_command,run)
	$(Q)sqlite3 $(PAPER_OUT)/results.db 'UPDATE result SET seconds = NULL'
	$(Q)$(call paper_command,plot) >/dev/null
	@mkdir -p $(PAPER_FOLDER)
	$(Q)set -e; for table in convergence errors; do for format in csv:csv markdown:md latex:tex; do \
		$(call paper_command,table) --table $$table --format $${format%:*} >$(PAPER_FOLDER)/$$table.$${format#*:}; \
	done; done
	$(Q)cp $(foreach type,svg png pdf,$(PAPER_FIGURES:%=$(PAPER_OUT)/$(PAPER_STUDY)/figures/%.$(type))) $(PAPER_FOLDER)
	$(Q)LC_ALL=C sed -i '/^ *\/CreationDate (/s/./ /g' $(PAPER_FOLDER)/*.pdf
	@touch $(PAPER_OUT)/finished
	@echo "The tables and figures are in $(PAPER_FOLDER)."
