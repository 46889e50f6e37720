/* The index tables that drive contraction, Leibniz's rule and the choice of results. */
#ifndef RSF_PLAN_RECIPE_H
#define RSF_PLAN_RECIPE_H

#include "plan/request.h"

/* `words` holds four lists, with the fields that kernels/packed.h names:
 *   the partials, and one more to end the last one's terms;
 *   at `terms`, Leibniz's terms;
 *   at `results`, where each partial of the results starts among the parts, and one more;
 *   at `parts`, the partials that are summed for it, each times its entry in `part_weights`.
 * Without directions, each result has one part of weight 1. */
typedef struct {
    int partial_count;
    int word_count, terms, results, parts, part_count;
    int32_t *words;
    double *part_weights;
} rsf_recipe;

rsf_status rsf_recipe_init(rsf_recipe *recipe, const rsf_request *request, rsf_error *error);
void rsf_recipe_free(rsf_recipe *recipe);

#endif
