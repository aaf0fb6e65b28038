"""From a signal to the frequencies ω of its modes exp(−iωt). No fit sees a reference value.

The two fits that the rest of the package calls; both take real or complex samples:
    modes          `fit_modes`, where the noise is unknown; and `Mode` and `ModeFit`
    weighted       `fit_weighted`, where each sample's noise is known; and `fit_exact`
What they are made of:
    exponentials   least squares for a sum of exponentials, which both share
    pencil         starting frequencies, with no guess
    order          how many exponentials there are, by F-tests
    overtones      which modes are a barrier's overtones
    thinning       block averages of a long signal
    leftovers      unfitted overtones and the tail, as correlated noise
    shares         the shots that each sample should get
Whether a frequency can be trusted:
    drift          does it move when the window opens later?
    monotonic      do the samples oscillate at all?
    convergence    errors against a reference, or between grids
A user's own waveform (`qnr fit`), from the outside in:
    signal_fit     `fit_signal` and `fit_file`
    ringdown       which burst is the ringdown, among junk radiation, an inspiral and echoes
    bursts         finding the bursts
    window         where the fit of one burst starts and stops
Altomonte and Fairbairn's own method, for the WEBB model:
    paper_extraction, with its steps in paper_bins, smoothing and paper_fits
"""
