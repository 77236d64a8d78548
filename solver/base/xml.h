/* XML from files that nobody vouches for: libxml2 opens no other file and no address, and expands no entity. */
#pragma once

#include "solver/base/failure.h"

#include <libxml/tree.h>
#include <stddef.h>

enum { MAX_XML_DEPTH = 256 };

/* The document, for xmlFreeDoc; or NULL with "name:line: cause". CDATA is text, and xmlGetLineNo holds for any line. */
xmlDoc *xml_parse(const char *name, const char *bytes, size_t size, Failure *failure);

/* These go by local names, whatever the namespace. */
bool xml_is(const xmlNode *node, const char *name);
const xmlNode *xml_child(const xmlNode *parent, const char *name); /* the first, or NULL; `parent` may be NULL */
const xmlNode *xml_next(const xmlNode *node, const char *name);    /* the next sibling of that name, or NULL */
const char *xml_attribute(const xmlNode *node, const char *name);  /* owned by the document; NULL when absent */
