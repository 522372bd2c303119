//! Station and travel-time tables, however they were saved.

use crate::generated::{
    DSURF_DATA, DSURF_PERIODS, FDSN_TEXT, KAESTLE, SEISLIB, STATION_XML, geographic, station_table,
};
use crate::support::{assert_skipped, assumes, file, import, import_with, left_out, names, seeded};
use phasefront_core::survey::{LonLat, PeriodPicks, Pick, Point, Stations, Status};
use phasefront_formats::{Catalog, write_picks_csv};
use proptest::prelude::*;

fn with_stations(name: &str, text: &str, settings: &str) -> Catalog {
    import_with(&[file(name, text), station_table(&geographic(3))], settings)
}

/// The period, stations and time of each pick.
fn times(catalog: &Catalog) -> Vec<(f64, u32, u32, f32)> {
    let rows = |period: &PeriodPicks| {
        period.picks.iter().map(|pick| (period.period, pick.source, pick.receiver, pick.time)).collect::<Vec<_>>()
    };
    catalog.picks.iter().flat_map(rows).collect()
}

#[test]
fn station_tables_read_alike() {
    let expected = [("B 2", 4000.0, 7.25), ("Åre", 1250.5, -20.0)].map(|(name, x, y)| (name.into(), Point::new(x, y)));
    let plain = "name,x_m,y_m\nÅre,1250.5,-20\nB 2,4000,7.25\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let spellings: [Vec<u8>; 11] = [
        plain.into(),
        format!("\u{feff}{}", plain.replace('\n', "\r")).into(),
        utf16(&format!("\u{feff}{}", plain.replace(',', "\t")), u16::to_le_bytes),
        utf16(plain, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(plain).0.into(),
        plain.replace('Å', "A\u{30a}").into(),
        "sep=;\r\nSurvey 7;;\r\n;;\r\nNORTHING (m);Station;Easting [m]\r\n-20;Åre;1.250,5\r\n;;\r\n7,25;B 2;4.000\r\n"
            .into(),
        "id,Station Name,X,Y,note\n,,km,km,\n1,Åre,1.2505,−0.02,\"two\nlines, \"\"quoted\"\"\"\n2,B 2,4,0.00725,\n"
            .into(),
        "# site  x (m)  y (m)\nÅre  1250.5  -20\n\"B 2\"  4e3  7.25".into(),
        "Åre\t1250.5\t-20\t12\nB 2\t4000\t7.25\t13\n".into(),
        "name,x_m,y_m\nÅre,\"1,250.5\",-20\nB 2,\"4,000\",7.25\n".into(),
    ];
    for bytes in spellings {
        let catalog = import(&[file("any.name", bytes.clone())]);
        let context = format!("{}\n{:?}", String::from_utf8_lossy(&bytes), catalog.report);
        assert_eq!(catalog.stations, Stations::local(expected.to_vec()).unwrap(), "{context}");
        assert!(catalog.report.skipped.is_empty(), "{context}");
    }
}

#[test]
fn network_listings_read_alike() {
    for text in
        [STATION_XML, FDSN_TEXT, "XX A 31.5 117.25 10\nXX B 31.5 117.375 12\n", "117.25 31.5 XX.A\n117.375 31.5 XX.B\n"]
    {
        let catalog = import(&[file("stations", text)]);
        assert_eq!(names(&catalog), ["XX.A", "XX.B"], "{text}");
        assert_eq!(catalog.stations.lon_lat(0), Some(LonLat { lon: 117.25, lat: 31.5 }), "{text}");
    }
}

#[test]
fn ambiguous_tables_ask_and_then_follow_the_answer() {
    let chinese = encoding_rs::GBK.encode("name,x_m,y_m\n合肥,1,2\n").0.into_owned();
    let cases: [(Vec<u8>, _, _, _); 4] = [
        ("A 10.5 45.5\nB 11 46\n".into(), "coordinate_units", "kilometres", ("A", 10_500.0)),
        ("name,x,y\nA,0,0.5\nB,150,80\n".into(), "coordinate_units", "metres", ("A", 0.0)),
        ("name\tx_m\ty_m\nA\t1,250\t2\n".into(), "decimal_mark", "point", ("A", 1250.0)),
        (chinese, "text_encoding", "gbk", ("合肥", 1.0)),
    ];
    for (bytes, setting, answer, expected) in cases {
        let files = [file("stations.txt", bytes)];
        let catalog = import(&files);
        assert!(catalog.stations.is_empty() && catalog.report.questions[0].options.contains(&answer.into()));
        let message = catalog.require_stations().unwrap_err().to_string();
        assert!(
            message.contains("stations.txt") && message.contains(&format!("--{}", setting.replace('_', "-"))),
            "{message}"
        );
        let answered = import_with(&files, &format!(r#"{{"{setting}": "{answer}"}}"#)).stations;
        assert_eq!((answered.name(0), answered.position(0).x), expected);
    }
}

#[test]
fn doubtful_stations_are_named_and_not_used() {
    let text = "name,lon,lat\nA,10,45\nB,10,4x5\nC,10,5,45,5\nD,11,45\nD,11,46\nE,12,\n";
    let catalog = import(&[file("stations.csv", text)]);
    assert_eq!(names(&catalog), ["A"]);
    for words in
        ["Line 3 is skipped: \"4x5\"", "Line 4 is skipped: it has 5 fields", "D is listed in two places", "Line 7"]
    {
        assert_skipped(&catalog, "stations.csv", words);
    }
    assert_skipped(&import(&[file("swapped.csv", "name,lon,lat\nA,31.5,117.25\n")]), "swapped.csv", "not swapped");
}

#[test]
fn travel_time_tables_read_alike() {
    for (name, text) in [
        ("t.csv", "source,receiver,period_s,time_s\nS000,S002,0.5,8.25\nS000,S001,0.5,4.5\n"),
        ("t.csv", "Travel time (ms);Period (ms);Station 2;Station 1\n4500;500;s001;s000\n8250,0;500;s002;s000\n"),
        ("t.txt", "src rec freq_hz ttime\nS000 S001 2 4.5\nS000 S002 2 8.25\n"),
        ("times_0.5s.csv", "lat1,lon1,lat2,lon2,time\n31.5,117.25,31.5,117.375,4.5\n31.5,117.25,31.5,117.5,8.25\n"),
    ] {
        assert_eq!(times(&with_stations(name, text, "{}")), [(0.5, 0, 1, 4.5), (0.5, 0, 2, 8.25)], "{text}");
    }
    let no_period = "source,receiver,time_s\nS000,S001,4.5\n";
    assert_eq!(with_stations("t.csv", no_period, "{}").report.questions[0].setting, "table_period");
    assert_eq!(times(&with_stations("t.csv", no_period, r#"{"table_period": 3}"#)), [(3.0, 0, 1, 4.5)]);
}

#[test]
fn other_waves_modes_and_group_velocities_are_kept_apart() {
    let text = "source,receiver,period_s,time_s,wave,type,mode\nS000,S001,2,1,rayleigh,phase,0\nS000,S001,2,2,love,phase,0\n\
                S000,S001,2,3,rayleigh,group,0\nS000,S001,2,4,rayleigh,phase,1\n";
    let catalog = with_stations("t.csv", text, "{}");
    assert_eq!(
        (times(&catalog), ["Love", "group", "modes"].map(|word| left_out(&catalog, word))),
        (vec![(2.0, 0, 1, 1.0)], [1; 3])
    );
    assert_eq!(times(&with_stations("t.csv", text, r#"{"table_wave": "love"}"#)), [(2.0, 0, 1, 2.0)]);
    let unlabelled = "source,receiver,period_s,velocity_m_s\nS000,S001,2,3000\n";
    assert!(with_stations("group-picks.csv", unlabelled, "{}").picks.is_empty());
    assert_eq!(with_stations("group-picks.csv", unlabelled, r#"{"table_velocity": "phase"}"#).picks.len(), 1);
}

#[test]
fn the_tables_of_other_programs_give_their_times() {
    let time = |receiver, velocity: f64| (geographic(3).distance(0, receiver) / velocity) as f32;
    assert_eq!(
        times(&with_stations("input_5.00s.txt", SEISLIB, "{}"))[..2],
        [(5.0, 0, 1, time(1, 3000.0)), (5.0, 0, 2, time(2, 3100.0))]
    );
    assert_eq!(times(&with_stations("any", KAESTLE, "{}")), [(2.0, 0, 2, 8.3), (2.5, 0, 1, 4.1), (2.5, 0, 2, 8.0)]);
    let files = [file("x/data", DSURF_DATA), file("x/DSurfTomo.in", DSURF_PERIODS)];
    assert_eq!(times(&import(&files)), [(1.5, 0, 1, time(1, 2500.0)), (1.5, 0, 2, time(2, 2750.0))]);
    assert_eq!(import_with(&files, r#"{"table_wave": "love"}"#).report.periods, [7.0]);
    assert_skipped(&import(&files[..1]), "data", "Add the DSurfTomo.in");
}

#[test]
fn statuses_and_distances_are_checked() {
    let text = "source,receiver,period_s,distance_m,time_s,status\nS000,S001,2,5000,1,Kept\nS000,S002,2,9000,2,dubious\n\
                S001,S002,2,5000,,kept\nS001,S000,2,5000,-1,kept\n";
    let catalog = with_stations("t.csv", text, "{}");
    assert_eq!(catalog.picks[0].tally(), [(Status::Kept, 1), (Status::Rejected, 2)]);
    assert_skipped(&catalog, "t.csv", "Line 5");
    assert!(assumes(&catalog, "distances in t.csv differ"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn our_tables_read_back_exactly_and_names_stay_text(
        names in prop::collection::btree_set("['=+@#<\"éa-]{1,2}[a-z;,\"|'() =]{0,5}[a-z>]", 2),
        time in 1e-6f32..1e6,
        amplitude in prop::num::f32::NORMAL,
        status in prop::sample::select(Status::ALL),
        x in -1e7..1e7,
    ) {
        let stations = Stations::local(names.into_iter().zip([0.1, 77.0]).map(|(name, y)| (name, Point::new(x, y))).collect()).unwrap();
        let pick = Pick { source: 1, receiver: 0, time, amplitude, snr: f32::NAN, status };
        let periods = vec![PeriodPicks { period: 1.0 / 3.0, picks: vec![pick] }];
        let mut files = [station_table(&stations), file("picks.csv", [])];
        write_picks_csv(&mut files[1].bytes, &stations, &periods).unwrap();
        for line in str::from_utf8(&files[0].bytes).unwrap().lines() {
            prop_assert!(!line.strip_prefix('"').unwrap_or(line).trim_start().starts_with(['=', '+', '-', '@']), "{}", line);
        }
        let catalog = import(&files);
        prop_assert_eq!((&catalog.stations, format!("{:?}", catalog.picks)), (&stations, format!("{periods:?}")));
    }
}
