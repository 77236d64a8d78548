# The linker sends our own calls of the allocator, and no library's, through the test.
$(BUILD)/tests/studies/test_allocations: TEST_LDFLAGS := \
	$(foreach name,malloc calloc realloc strdup strndup posix_memalign free provenance_read,-Wl,--wrap=$(name))

FUZZ_FOLDERS_study := solver/ reference/ results/ studies/study/
# The tables of estimators and references bring the threaded solver along.
FUZZ_PACKAGES += libomp-dev
build/fuzz/fuzz_study: LDLIBS += -fopenmp
