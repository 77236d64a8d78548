# make test-meshes MESHES=FOLDER reads other projects' mesh files, which are not part of this one. See docs/meshes.md.
.PHONY: test-meshes
test-meshes: $(PROGRAM)
	$(if $(MESHES),,$(error name the folder: make test-meshes MESHES=FOLDER))
	$(Q)sh tests/meshes/check-folder.sh $(PROGRAM) '$(MESHES)'
