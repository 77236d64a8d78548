# Writes `count` random study files into `folder`. The generator is Park and Miller's, so every awk draws the same.
function uniform(low, high) {
    seed = (16807 * seed) % 2147483647
    return low + (high - low) * seed / 2147483647
}
function spread(low, high) { return exp(uniform(log(low), log(high))) }
# A Gaussian in cos(pi x) and cos(pi y) has no flux through the boundary, so that cosines can resolve it to 0.1%.
function bump(low, high,    height, x, y, width) {
    height = uniform(low, high); x = uniform(-1, 1); y = uniform(-1, 1); width = spread(0.15, 1.5)
    return sprintf("%.2f*exp(-((cos(pi*x)%+.2f)^2 + (cos(pi*y)%+.2f)^2)/%.2f)", height, x, y, width)
}
BEGIN {
    seed = 20190101
    for (i = 1; i <= count; i++) {
        conductivity = spread(0.003, 1)
        epsilon = spread(0.01, 0.2)
        pattern = uniform(0, 1) < 0.5 ? "crossed" : "diagonal"
        u = bump(0.6, 1)
        if (uniform(0, 1) < 0.5) u = u " + " bump(0.2, 0.6)
        w = uniform(0, 1) < 0.5 ? bump(0.1, 0.5) : 0
        divisions = int(uniform(12, 41))
        tau = spread(0.5, 4) / divisions
        end_time = int(uniform(2, 5))
        file = sprintf("%s/seeded-%02d.ini", folder, i)
        printf "[domain]\nshape = square\npattern = %s\n[tissue]\nconductivity = %.3g\n", pattern, conductivity > file
        printf "[model]\nname = aliev-panfilov\nepsilon = %.3g\n[initial]\nu = %s\nw = %s\n", epsilon, u, w > file
        printf "[sweep]\nend_time = %d\nh = 1/%d\ntau = %.3g\n", end_time, divisions, tau > file
        printf "[reference]\nkind = spectral\naccuracy = 0.001\n[estimate]\nvariants = all\n" > file
        close(file)
    }
}
