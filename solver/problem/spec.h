/* A problem as its user wrote it. Nothing here is owned. */
#pragma once

/* A piece of the user's input; `text` is NULL when it was not given. */
typedef struct {
    const char *text;
    const char *place; /* such as "heart.ini:12", to open a message with */
} Source;

typedef struct {
    const char *key; /* in lower case, unless it holds a point */
    Source value;
} Setting;

typedef struct {
    Source heading; /* of a region's section, the region's tag or name; no text in other sections */
    int count;
    const Setting *settings; /* [count] */
} Section;

/* The keys of these sections depend on the model, so problem_create checks them. Absent sections are empty. */
typedef struct {
    Section model, initial, exact, stimulus, tissue, membrane;
    int region_count;
    const Section *regions; /* [region_count] the [tissue N] and [tissue name] sections */
    int stimulus_count;
    const Section *stimuli; /* [stimulus_count] likewise of [stimulus] */
} ProblemSpec;

/* Its text is NULL when the key is absent. */
Source section_value(const Section *section, const char *key);
