#include "solver/base/xml.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <limits.h>
#include <string.h>

/* HUGE admits text beyond 10 MB. It also lifts libxml2's limits on depth and entities, which are replaced below. */
enum {
    OPTIONS = XML_PARSE_NONET | XML_PARSE_HUGE | XML_PARSE_BIG_LINES | XML_PARSE_NOCDATA | XML_PARSE_NOERROR |
              XML_PARSE_NOWARNING
};

#if LIBXML_VERSION >= 21200
typedef const xmlError ReportedError;
#else
typedef xmlError ReportedError;
#endif

typedef struct {
    const char *name;
    Failure *failure;
} Parsing;

static void refuse(xmlParserCtxt *parser, const char *cause) {
    const Parsing *parsing = parser->_private;
    failure_record(parsing->failure, FAILURE_INPUT, "%s:%d: %s", parsing->name, xmlSAX2GetLineNumber(parser), cause);
    xmlStopParser(parser);
}

/* Lesser errors, such as a namespace that is no valid address, leave the tree whole. */
static void on_error(void *parser, ReportedError *error) {
    const Parsing *parsing = ((xmlParserCtxt *)parser)->_private;
    const char *cause = error->message != NULL ? error->message : "";
    if (error->code == XML_ERR_NO_MEMORY) {
        failure_record(parsing->failure, FAILURE_MACHINE, "%s: out of memory while reading its XML", parsing->name);
    } else if (error->level == XML_ERR_FATAL || error->code == XML_WAR_UNDECLARED_ENTITY) {
        failure_record(parsing->failure, FAILURE_INPUT, "%s:%d: the XML is malformed or truncated: %.*s", parsing->name,
                       error->line, (int)strcspn(cause, "\n"), cause);
    }
}

static void on_entity(void *parser, const xmlChar *name, int type, const xmlChar *public_id, const xmlChar *system_id,
                      xmlChar *content) {
    (void)name, (void)type, (void)public_id, (void)system_id, (void)content;
    refuse(parser, "the file declares an XML entity, which is not read: write its text in its place");
}

static void on_element(void *parser, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                       int namespace_count, const xmlChar **namespaces, int attribute_count, int default_count,
                       const xmlChar **attributes) {
    if (((xmlParserCtxt *)parser)->nodeNr >= MAX_XML_DEPTH) {
        refuse(parser, "XML elements are nested beyond the limit of 256");
        return;
    }
    xmlSAX2StartElementNs(parser, name, prefix, uri, namespace_count, namespaces, attribute_count, default_count,
                          attributes);
}

/* Errors of encoding bypass the parser's handler for stderr, and then reach it as a fatal one. */
static void keep_quiet(void *context, ReportedError *error) {
    (void)context, (void)error;
}

xmlDoc *xml_parse(const char *name, const char *bytes, size_t size, Failure *failure) {
    if (size > INT_MAX / 2) {
        failure_record(failure, FAILURE_INPUT, "%s: its XML is beyond the limit of 1 GB", name);
        return NULL;
    }
    xmlInitParser();
    xmlSetStructuredErrorFunc(NULL, keep_quiet);
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (parser == NULL) {
        failure_record(failure, FAILURE_MACHINE, "%s: out of memory while reading its XML", name);
        return NULL;
    }
    Parsing parsing = {name, failure};
    parser->_private = &parsing;
    parser->sax->serror = on_error;
    parser->sax->entityDecl = on_entity;
    parser->sax->startElementNs = on_element;
    xmlDoc *document = xmlCtxtReadMemory(parser, bytes, (int)size, NULL, NULL, OPTIONS);
    xmlFreeParserCtxt(parser);
    if (failed(failure) || xmlDocGetRootElement(document) == NULL) {
        failure_record(failure, FAILURE_INPUT, "%s: it is not XML", name);
        xmlFreeDoc(document);
        return NULL;
    }
    return document;
}

bool xml_is(const xmlNode *node, const char *name) {
    return node->type == XML_ELEMENT_NODE && strcmp((const char *)node->name, name) == 0;
}

static const xmlNode *first_from(const xmlNode *node, const char *name) {
    while (node != NULL && !xml_is(node, name)) {
        node = node->next;
    }
    return node;
}

const xmlNode *xml_child(const xmlNode *parent, const char *name) {
    return parent != NULL ? first_from(parent->children, name) : NULL;
}

const xmlNode *xml_next(const xmlNode *node, const char *name) {
    return first_from(node->next, name);
}

const char *xml_attribute(const xmlNode *node, const char *name) {
    for (const xmlAttr *attribute = node->properties; attribute != NULL; attribute = attribute->next) {
        if (strcmp((const char *)attribute->name, name) == 0) {
            const xmlNode *value = attribute->children;
            return value != NULL && value->content != NULL ? (const char *)value->content : "";
        }
    }
    return NULL;
}
