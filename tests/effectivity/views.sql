-- One line for each row, with every estimator's effectivity in the full norm at the end time.
CREATE TEMP VIEW final AS
SELECT study, run, estimator, error, estimate / error AS effectivity
FROM runs JOIN errors USING (study, run) JOIN estimates USING (study, run, step) WHERE step = steps;

CREATE TEMP VIEW side_by_side AS
SELECT study, run, replace(replace(study, 'effectivity-', ''), 'paper-5', 'paper') AS problem, h, tau, error, reference_accuracy, too_coarse,
       run = (SELECT max(run) FROM runs AS other WHERE other.study = runs.study) AS is_finest,
       max(iif(final.estimator = 'newton', effectivity, NULL)) AS newton,
       max(iif(final.estimator = 'converged', effectivity, NULL)) AS converged,
       max(iif(final.estimator = 'faces', effectivity, NULL)) AS faces,
       max(iif(final.estimator = 'weighted', effectivity, NULL)) AS weighted,
       max(iif(final.estimator = 'recovery', effectivity, NULL)) AS recovery,
       max(iif(final.estimator = 'hierarchical', effectivity, NULL)) AS hierarchical,
       max(iif(final.estimator = 'richardson', effectivity, NULL)) AS richardson,
       max(iif(final.estimator = 'transport', effectivity, NULL)) AS transport
FROM runs JOIN final USING (study, run) JOIN estimators USING (study, run)
WHERE estimators.estimator = 'transport' GROUP BY study, run
ORDER BY study LIKE '%-_d', study LIKE '%-paper%' DESC, study, run;

CREATE TEMP VIEW cells AS
SELECT *, printf('%.4g | %.3g | %.4g | %.2f | %.2f | %.2f | %.2f | %.2f | %s | %s | %.4f%s', h, tau, error, newton,
                 converged, faces, weighted, recovery, iif(hierarchical, printf('%.2f', hierarchical), ''),
                 iif(richardson, printf('%.2f', richardson), ''), transport,
                 iif(too_coarse, ' (flagged)', '')) AS line
FROM side_by_side;

-- A flagged row is exempt from the bands, except on the paper's problem and the front.
CREATE TEMP VIEW misses AS
SELECT study, run, transport FROM side_by_side
WHERE transport IS NULL OR iif(too_coarse, problem IN ('paper', 'front'),
                               abs(transport - 1) > iif(is_finest AND study LIKE 'effectivity-%', 0.01, 0.05));
