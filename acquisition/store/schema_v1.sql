CREATE TABLE meta (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL -- JSON
);

CREATE TABLE settings (
    id INTEGER PRIMARY KEY,
    json TEXT NOT NULL UNIQUE
);

CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    sha256 TEXT NOT NULL UNIQUE,
    shots INTEGER NOT NULL, -- records still to come while fewer than this name the file
    headers TEXT NOT NULL -- JSON
);

CREATE TABLE streams ( -- samples on one clock: a run of a device, or a shot of a file
    id INTEGER PRIMARY KEY,
    device TEXT, -- NULL for a file
    run INTEGER,
    channels INTEGER NOT NULL,
    interval_s REAL NOT NULL, -- nominal
    scales TEXT NOT NULL, -- JSON: physical units for a count, by channel
    full_scale REAL, -- the count at which the digitizer clips
    clock TEXT NOT NULL, -- gps, pulse or free
    first_sample INTEGER NOT NULL,
    end_sample INTEGER NOT NULL,
    end_time_ns INTEGER, -- the device's time at end_sample
    delay_ns INTEGER, -- the recording computer's time less the device's
    next_sequence INTEGER -- every frame before this one is committed or lost
);

CREATE TABLE blocks (
    id INTEGER PRIMARY KEY,
    stream INTEGER NOT NULL REFERENCES streams,
    first_sample INTEGER NOT NULL,
    end_sample INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    stamps BLOB NOT NULL, -- pairs of sample counter and time in ns
    data BLOB NOT NULL
);

CREATE UNIQUE INDEX blocks_in_stream ON blocks (stream, end_sample, first_sample);

CREATE TABLE gaps ( -- samples that a device took and that never arrived
    stream INTEGER NOT NULL REFERENCES streams,
    first_sample INTEGER NOT NULL,
    end_sample INTEGER NOT NULL,
    PRIMARY KEY (stream, first_sample)
) WITHOUT ROWID;

CREATE TABLE records (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL, -- sweep (raw, with a pilot), shot (already decoded) or stack (of other records)
    recorded_at TEXT,
    file INTEGER REFERENCES files,
    field_record INTEGER,
    plan_step INTEGER,
    source_depth_m REAL, -- cable depths, where the record was placed by wells
    chain_depth_m REAL,
    notes TEXT NOT NULL, -- JSON: what was decided or noticed on the way in
    settings INTEGER NOT NULL REFERENCES settings,
    revision INTEGER NOT NULL DEFAULT 1 -- rises whenever the results have to be made again
);

CREATE INDEX records_of_file ON records (file);

CREATE TABLE segments ( -- the stretches of streams that make up a record
    record INTEGER NOT NULL REFERENCES records,
    stream INTEGER NOT NULL REFERENCES streams,
    first_sample INTEGER NOT NULL,
    end_sample INTEGER NOT NULL,
    channels TEXT NOT NULL, -- JSON: the record's channel for each of the stream's, 0 for the pilot
    offset_ns INTEGER, -- the pilot's time less this stream's, from arrival times. NULL on a common clock
    PRIMARY KEY (record, stream)
) WITHOUT ROWID;

CREATE INDEX segments_in_stream ON segments (stream, end_sample, first_sample);

CREATE TABLE stack_members (
    member INTEGER PRIMARY KEY REFERENCES records,
    stack INTEGER NOT NULL REFERENCES records
);

CREATE TABLE channels ( -- as recorded
    record INTEGER NOT NULL REFERENCES records,
    channel INTEGER NOT NULL,
    component TEXT NOT NULL,
    first_sample_time_s REAL NOT NULL,
    source_x REAL, source_y REAL, source_elevation REAL,
    receiver_x REAL, receiver_y REAL, receiver_elevation REAL,
    PRIMARY KEY (record, channel)
) WITHOUT ROWID;

CREATE TABLE edited_depths (
    record INTEGER PRIMARY KEY REFERENCES records,
    source_depth_m REAL,
    chain_depth_m REAL
);

CREATE TABLE edited_positions (
    record INTEGER NOT NULL REFERENCES records,
    channel INTEGER NOT NULL,
    source_x REAL, source_y REAL, source_elevation REAL,
    receiver_x REAL, receiver_y REAL, receiver_elevation REAL,
    PRIMARY KEY (record, channel)
) WITHOUT ROWID;

CREATE TABLE edited_picks (
    record INTEGER NOT NULL REFERENCES records,
    channel INTEGER NOT NULL,
    time_s REAL, -- NULL: the trace is to have no pick
    error_s REAL,
    PRIMARY KEY (record, channel)
) WITHOUT ROWID;

CREATE TABLE rejections (
    record INTEGER PRIMARY KEY REFERENCES records,
    reason TEXT NOT NULL
);

CREATE TABLE log (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    kind TEXT NOT NULL, -- note (the observer's words), action or event
    record INTEGER REFERENCES records,
    text TEXT NOT NULL
);

CREATE TABLE alerts (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL, -- what it is about: one key has one open alert at most
    text TEXT NOT NULL,
    record INTEGER REFERENCES records,
    raised_at TEXT NOT NULL,
    cleared_at TEXT
);

CREATE UNIQUE INDEX open_alerts ON alerts (key) WHERE cleared_at IS NULL;

CREATE TABLE results (
    record INTEGER PRIMARY KEY REFERENCES records,
    revision INTEGER NOT NULL,
    settings INTEGER NOT NULL REFERENCES settings,
    method_version INTEGER NOT NULL,
    failure TEXT, -- why the record was set aside
    verdict TEXT NOT NULL, -- keep, check or reshoot
    reasons TEXT NOT NULL, -- JSON
    details TEXT NOT NULL -- JSON
);

CREATE TABLE trace_results (
    record INTEGER NOT NULL REFERENCES records,
    channel INTEGER NOT NULL,
    time_s REAL, -- the automatic pick
    error_s REAL,
    flags TEXT NOT NULL, -- joined by semicolons
    rms REAL, noise_rms REAL, stack_noise_rms REAL, snr_db REAL,
    dominant_hz REAL, band_low_hz REAL, band_high_hz REAL, hum_percent REAL, clipped_percent REAL,
    baseline_record INTEGER, baseline_channel INTEGER, -- 0 where the baseline has no such trace
    nrms_percent REAL, noise_nrms_percent REAL, aligned_nrms_percent REAL, equalised_nrms_percent REAL,
    predictability_percent REAL, shift_s REAL, correlation REAL, amplitude_ratio REAL, change_attribute REAL,
    PRIMARY KEY (record, channel)
) WITHOUT ROWID;

CREATE TABLE arrays ( -- derived: decoded traces, impacts, spectra
    record INTEGER NOT NULL REFERENCES records,
    name TEXT NOT NULL,
    data BLOB NOT NULL,
    UNIQUE (record, name)
);

CREATE TABLE images ( -- derived from the whole survey: tomogram, change, and the baseline's tomogram
    name TEXT PRIMARY KEY,
    inputs TEXT NOT NULL, -- a digest of what it was made from
    settled INTEGER NOT NULL, -- 1 if inverted in full, 0 if updated from the last one
    display TEXT NOT NULL, -- JSON, as served over HTTP
    state BLOB -- numpy's npz. NULL if the data allowed no image
);

CREATE TABLE changes ( -- feeds the live event stream
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    record INTEGER
);

CREATE VIEW traces AS -- positions, picks and measures, with people's edits on top
SELECT
    c.record, c.channel, c.component, c.first_sample_time_s,
    iif(e.record IS NULL, c.source_x, e.source_x) AS source_x,
    iif(e.record IS NULL, c.source_y, e.source_y) AS source_y,
    iif(e.record IS NULL, c.source_elevation, e.source_elevation) AS source_elevation,
    iif(e.record IS NULL, c.receiver_x, e.receiver_x) AS receiver_x,
    iif(e.record IS NULL, c.receiver_y, e.receiver_y) AS receiver_y,
    iif(e.record IS NULL, c.receiver_elevation, e.receiver_elevation) AS receiver_elevation,
    iif(p.record IS NULL, r.time_s, p.time_s) AS time_s,
    iif(p.record IS NOT NULL AND p.time_s IS NULL, NULL, coalesce(p.error_s, r.error_s)) AS error_s,
    p.record IS NOT NULL AS manual,
    flags, rms, noise_rms, stack_noise_rms, snr_db, dominant_hz, band_low_hz, band_high_hz, hum_percent,
    clipped_percent, baseline_record, baseline_channel, nrms_percent, noise_nrms_percent, aligned_nrms_percent,
    equalised_nrms_percent, predictability_percent, shift_s, correlation, amplitude_ratio, change_attribute
FROM channels c
LEFT JOIN edited_positions e USING (record, channel)
LEFT JOIN edited_picks p USING (record, channel)
LEFT JOIN trace_results r USING (record, channel);

CREATE VIEW used_records AS -- neither rejected nor replaced by a stack that is in use
SELECT id FROM records
WHERE id NOT IN (SELECT record FROM rejections)
AND id NOT IN (SELECT member FROM stack_members WHERE stack NOT IN (SELECT record FROM rejections))
