# make test-cellml CELLML=FOLDER runs published CellML files, which are not part of this project. See docs/cell-models.md.
.PHONY: test-cellml
test-cellml: $(PROGRAM)
	$(if $(CELLML),,$(error name the folder: make test-cellml CELLML=FOLDER))
	$(Q)python3 -B tests/cellml/check_folder.py $(PROGRAM) '$(CELLML)'
