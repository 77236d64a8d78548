# CellML is read with libxml2. The usual place of its headers serves until `make setup` has run.
LIBRARIES += libxml-2.0
PACKAGES += libxml2-dev
INCLUDES += $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags libxml-2.0 2>/dev/null || echo -I/usr/include/libxml2))
