#include "solver/base/memory.h"
#include "solver/base/xml.h"
#include "tests/support/support.h"

START_TEST(finds_elements_and_attributes) {
    const char text[] = "<!DOCTYPE a SYSTEM 'absent.dtd'>\n<a xmlns='no address'><c/>\n<b n='1 &lt; 2' e=''/><b/></a>";
    Failure failure = {0};
    xmlDoc *document = xml_parse("a.xml", text, strlen(text), &failure);
    ASSERT_OK(failure);
    const xmlNode *first = xml_child(xmlDocGetRootElement(document), "b");
    ck_assert_int_eq(xmlGetLineNo(first), 3);
    ck_assert_str_eq(xml_attribute(first, "n"), "1 < 2");
    ck_assert_str_eq(xml_attribute(first, "e"), "");
    ck_assert_ptr_null(xml_attribute(xml_next(first, "b"), "n"));
    ck_assert_ptr_null(xml_next(xml_next(first, "b"), "b"));
    xmlFreeDoc(document);
}
END_TEST

static void assert_refused(const char *text, const char *cause) {
    Failure failure = {0};
    ck_assert_ptr_null(xml_parse("a.xml", text, strlen(text), &failure));
    ck_assert_int_eq(failure.kind, FAILURE_INPUT);
    ASSERT_CONTAINS(failure.message, cause);
}

START_TEST(refuses_with_the_first_cause) {
    assert_refused("", "a.xml");
    assert_refused("<a>\n<b></c>\n\n</d>", "a.xml:2: the XML is malformed");
    assert_refused("<!DOCTYPE a [\n<!ENTITY e 'text'>]><a>&e;</a>", "a.xml:2: the file declares an XML entity");
    assert_refused("<!DOCTYPE a [<!ENTITY % e SYSTEM 'b.xml'> %e;]><a/>", "declares an XML entity");
    assert_refused("<!DOCTYPE a SYSTEM 'absent.dtd'><a>&e;</a>", "Entity 'e' not defined");
    char deep[3 * (MAX_XML_DEPTH + 1) + 1] = "";
    for (int i = 0; i + 1 < COUNT_OF(deep); i++) {
        deep[i] = "<a>"[i % 3];
    }
    assert_refused(deep, "nested beyond the limit of 256");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, finds_elements_and_attributes);
    tcase_add_test(tests, refuses_with_the_first_cause);
}
