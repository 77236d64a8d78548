-- The benchmark's nine activation times as a Markdown table: the true ones, then each row's.
CREATE TEMP VIEW point AS
    SELECT run, value, probe FROM measurements
    WHERE study = 'niederer' AND quantity = 'activation_time' AND probe GLOB 'p?' ORDER BY run, probe;
CREATE TEMP VIEW true_point AS
    SELECT value, uncertainty FROM truths
    WHERE study = 'niederer' AND quantity = 'activation_time' AND probe GLOB 'p?' ORDER BY probe;

SELECT '| Scheme | Mass | h | τ | P1 | P2 | P3 | P4 | P5 | P6 | P7 | P8 | P9 |';
SELECT '| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |';
SELECT '| **True** | | | | ' || group_concat(printf('%.3f', value), ' | ') || ' |' FROM true_point;
SELECT '| ± | | | | ' || group_concat(printf('%.2g', uncertainty), ' | ') || ' |' FROM true_point;
SELECT printf('| %s | %s | %g | %g | %s |', scheme, mass, h, tau,
              group_concat(CASE WHEN value NOTNULL THEN printf('%.2f', value) ELSE 'none' END, ' | '))
FROM point JOIN runs USING (run) WHERE study = 'niederer' GROUP BY run;
