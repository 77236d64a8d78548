# make test-meshes MESHES=FOLDER SIMULATORS=FOLDER reads other projects' files, which are not part of this one.
# See docs/meshes.md.
.PHONY: test-meshes
test-meshes: $(PROGRAM)
	$(if $(MESHES)$(SIMULATORS),,$(error name the folder: make test-meshes MESHES=FOLDER))
	$(if $(MESHES),$(Q)sh tests/meshes/check-folder.sh $(PROGRAM) '$(MESHES)')
	$(if $(SIMULATORS),$(Q)sh tests/meshes/check-simulators.sh $(PROGRAM) '$(SIMULATORS)')
