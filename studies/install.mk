# make install, make uninstall (PREFIX, DESTDIR) and make deb. See docs/install.md.
PREFIX ?= /usr/local

# Through the environment, so that any character may stand in a path.
install uninstall: export INSTALL_ROOT = $(DESTDIR)$(PREFIX)

.PHONY: install uninstall deb
install: $(PROGRAM)
	$(Q)sh studies/install/install.sh "$$INSTALL_ROOT" $(PROGRAM) $(VERSION)
uninstall:
	$(Q)sh studies/install/uninstall.sh "$$INSTALL_ROOT"
deb: $(PROGRAM)
	$(Q)sh studies/install/deb.sh $(BUILD) $(PROGRAM) $(VERSION)
