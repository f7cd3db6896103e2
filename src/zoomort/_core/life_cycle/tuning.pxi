# The numbers that steer the fit. Those that change its answer are tested by the cover of simulated surveys.

cdef enum:
    ROUGH_STEPS = 2  # on the logs of the counts, which need no good start
    STEPS_WITH_UPDATES = 40  # after these the variances stay as they are, as a few would creep on without end
    MOST_STEPS = 80
    EARLY_STEPS = 10  # in these, the variances wait while a step gains more than FAR_FROM_THE_FIT
    MOST_STEPS_OF_A_CATCH = 30
    ROUNDS_OF_NOISE = 3  # its parts trade against each other, and a round costs little beside a step

# The search
cdef double FAR_FROM_THE_FIT = 50  # in deviance; the residuals of such a fit would pass for noise
cdef double CATCH_TOLERANCE = 1e-6  # a squared step in SDs, far below the tolerance of the whole fit
cdef double LEAST_SHARE_OF_GAIN = 0.1  # of what a step promised, or else it is halved: Armijo's rule
cdef double SLACK = 1e-3  # a step may lose this much, as the catches are not solved exactly
cdef double SHORTEST_STEP = 1e-4
cdef double STALLED = 0.01  # a step that was cut to this length gains little without having arrived
cdef double PARAMETERS_A_TOLERANCE = 100  # the gain adds up over the parameters, and so may grow with their number
cdef double MOST_FACTOR = 10  # by which one update changes a variance, as early residuals are poor guides

# The start, which suits a usual net haul
cdef double FIRST_DEATHS = 0.3  # in a stage; adults that never died would be too many for a start
cdef double FIRST_OWN = 0.06, FIRST_SHARED = 0.25  # SDs of about 0.25 for a stage, and 0.5 for a haul
cdef double FIRST_COUNTING = 0.05  # at most, of the usual abundance: it is taken for 20 animals or more
cdef double FIRST_SPLITTING = 1e-4  # next to none
cdef double FIRST_BENDS = 2  # times their floor, so that the first curve can follow a cohort

# Bounds on the variances. An update multiplies, so one that reached zero could never come back.
cdef double LEAST_NOISE = 0.03 * 0.03  # no net repeats a catch better, and less would let a few counts rule the fit
cdef double MOST_NOISE = 25  # an SD of 5 in a logarithm, at which a count has no weight left
cdef double COUNTING_RANGE = 1e3  # either side of the least abundance seen, which is about one animal
cdef double LEAST_SPLITTING = 1e-7, MOST_SPLITTING = 1  # from ten million animals counted in a sample, to one
cdef double SPREAD_RANGE = 400  # a prior's SD may rise to 20 times its floor, where it no longer smooths
cdef double LEAST_STAGE_ERROR = 1e-4  # stands for none, which has no inverse
cdef double FLOOR_OVER_YEARS = 2.5  # many years fix each class's mean, and leave no slack to cover a smoothed peak

# What the variances are estimated from
cdef double LINK_WEIGHT = 2500  # the adults at a knot are those expected from the one before, to 2%
cdef double OUTLIER = 25  # a residual beyond 5 SDs counts as one of 5, so that a slip does not widen every interval
cdef double ODD_CATCH = 7  # squared SDs, which 1% of catches pass; beyond it, a catch says less and less of the trend
cdef double MOST_ODDNESS = 1e3  # at which it says nothing
cdef double ODDNESS_IN_CHANGE = 0.25  # its log moves four times as fast as that of the catch's SD
cdef double RECRUITMENT_FROM_CATCHES = 0.75  # of that curve's freedom; the stages' ratios give the rest
cdef double FREE_OF_THE_BENDS = 2  # recruitment's level and slope, which no penalty governs
cdef double LEAST_LEFT_TO_CATCHES = 0.25  # of their freedom, so that a supple curve cannot make them seem exact
cdef double MOST_USEFUL_VARIANCE = 0.5  # relative; beyond it few animals are expected, and a residual says less
