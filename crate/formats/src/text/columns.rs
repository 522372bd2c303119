//! What the columns of a table mean, from the many names that people give them.

use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Name,
    Thickness,
    Vp,
    Vsv,
    Vsh,
    Density,
    Network,
    Longitude,
    Latitude,
    East,
    North,
    Source,
    Receiver,
    SourceLongitude,
    SourceLatitude,
    ReceiverLongitude,
    ReceiverLatitude,
    Period,
    Frequency,
    Time,
    Velocity,
    GroupTime,
    GroupVelocity,
    Distance,
    Amplitude,
    Snr,
    Status,
    Wave,
    Kind,
    Mode,
    Sigma,
    Count,
}

/// Spellings, and the size in SI units or degrees.
type Units = &'static [(&'static str, f64)];

const DEGREES: Units = &[("deg degree degrees dd decimaldegrees wgs84 e n dege degn degreeseast degreesnorth", 1.0)];
const LENGTH: Units = &[("m metre metres meter meters", 1.0), ("km kilometres kilometers", 1e3), ("ft feet", 0.3048)];
const TIME: Units = &[("s sec secs second seconds", 1.0), ("ms msec milliseconds", 1e-3)];
const SPEED: Units = &[("ms mps ms1 msec", 1.0), ("kms kmps kms1 kmsec", 1e3)];

/// Each role with its names, best first, and its units. Roles without units hold text.
const ROLES: [(Role, &str, Units); 32] = [
    (
        Role::Name,
        "station stationcode sta stacode stationid name stationname staname stnm kstnm stn code sensor node site id receiver label",
        &[],
    ),
    (Role::Thickness, "thickness", LENGTH),
    (Role::Vp, "vp", SPEED),
    (Role::Vsv, "vsv vs", SPEED),
    (Role::Vsh, "vsh", SPEED),
    (Role::Density, "density rho", &[("kgm3", 1.0), ("gcm3 gcc gmcc", 1e3)]),
    (Role::Network, "network networkcode net knetwk", &[]),
    (Role::Longitude, "lon longitude long lng stlo", DEGREES),
    (Role::Latitude, "lat latitude stla", DEGREES),
    (Role::East, "x easting east utmx xutm utmeasting utme xcoord", LENGTH),
    (Role::North, "y northing north utmy yutm utmnorthing utmn ycoord", LENGTH),
    (
        Role::Source,
        "source src virtualsource sourcestation sourcename sourceid station1 sta1 stationa staa name1 from",
        &[],
    ),
    (
        Role::Receiver,
        "receiver rec rcv recv receiverstation receivername receiverid station2 sta2 stationb stab name2 to",
        &[],
    ),
    (Role::SourceLongitude, "lon1 longitude1 sourcelon sourcelongitude srclon evlo", DEGREES),
    (Role::SourceLatitude, "lat1 latitude1 sourcelat sourcelatitude srclat evla", DEGREES),
    (Role::ReceiverLongitude, "lon2 longitude2 receiverlon receiverlongitude reclon stlo", DEGREES),
    (Role::ReceiverLatitude, "lat2 latitude2 receiverlat receiverlatitude reclat stla", DEGREES),
    (Role::Period, "period per", TIME),
    (Role::Frequency, "frequency freq f", &[("hz", 1.0)]),
    (Role::Time, "phasetime phasetraveltime traveltime ttime tt time", TIME),
    (Role::Velocity, "phasevelocity phasevel phasespeed vphase vph phv velocity vel speed c v", SPEED),
    (Role::GroupTime, "grouptime grouptraveltime", TIME),
    (Role::GroupVelocity, "groupvelocity groupvel groupspeed vgroup vgr grv group u", SPEED),
    (Role::Distance, "distance dist", LENGTH),
    (Role::Amplitude, "amplitude amp", &[("", 1.0)]),
    (Role::Snr, "snr signaltonoise", &[("", 1.0)]),
    (Role::Status, "status", &[]),
    (Role::Wave, "wave wavetype", &[]),
    (Role::Kind, "velocitytype kind type", &[]),
    (Role::Mode, "mode", &[("", 1.0)]),
    (Role::Sigma, "sigma uncertainty std error", SPEED),
    (Role::Count, "count", &[("", 1.0)]),
];

/// Letters and digits in lower case, so that `Time (s)`, `time_s` and `TimeS` are one name.
fn simplified(text: &str) -> String {
    // A micro sign must not vanish and leave a plain unit.
    text.nfkc().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn unit_size(units: Units, spelling: &str) -> Option<f64> {
    let spelling = spelling.strip_prefix("in").unwrap_or(spelling);
    units.iter().find(|(spellings, _)| spellings.split(' ').any(|known| known == spelling)).map(|&(_, size)| size)
}

#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    /// In SI units or degrees, if the table says.
    pub unit: Option<f64>,
}

#[derive(Default)]
pub struct Columns {
    by_role: [Option<Column>; ROLES.len()],
    /// Roles whose name heads two columns.
    repeated: Vec<Role>,
    pub count: usize,
}

impl Columns {
    pub fn named<'a>(headings: impl Iterator<Item = &'a str>) -> Self {
        let headings: Vec<String> = headings.map(simplified).collect();
        let mut columns = Self { count: headings.len(), ..Self::default() };
        for (role, names, units) in ROLES {
            for name in names.split(' ') {
                let mut found =
                    headings.iter().enumerate().filter_map(|(index, heading)| match heading.strip_prefix(name)? {
                        "" => Some(Column { index, unit: None }),
                        unit => Some(Column { index, unit: Some(unit_size(units, unit)?) }),
                    });
                let Some(column) = found.next() else { continue };
                columns.by_role[role as usize] = Some(column);
                let is_repeated = found.any(|other| other.unit == column.unit);
                // Tables often have one of these beside each of several values.
                columns.repeated.extend((is_repeated && !matches!(role, Role::Sigma | Role::Count)).then_some(role));
                break;
            }
        }
        columns
    }

    /// Columns with no header, at these places.
    pub fn placed(places: &[(Role, usize)], count: usize) -> Self {
        let mut columns = Self { count, ..Self::default() };
        for &(role, index) in places {
            columns.by_role[role as usize] = Some(Column { index, unit: None });
        }
        columns
    }

    pub fn get(&self, role: Role) -> Option<Column> {
        self.by_role[role as usize]
    }

    pub fn has(&self, roles: &[Role]) -> bool {
        roles.iter().all(|&role| self.get(role).is_some())
    }

    pub fn repeated(&self) -> &[Role] {
        &self.repeated
    }

    /// The places of the columns that hold numbers.
    pub fn numeric(&self) -> impl Iterator<Item = usize> {
        ROLES.iter().filter(|(.., units)| !units.is_empty()).filter_map(|&(role, ..)| Some(self.get(role)?.index))
    }

    /// Takes the units from the row below the header, if that is what it holds.
    pub fn take_units(&mut self, row: &super::Fields) -> bool {
        let mut any = false;
        for (role, _, units) in ROLES {
            let Some(column) = &mut self.by_role[role as usize] else { continue };
            let spelling = simplified(row.get(column.index));
            if let Some(size) = unit_size(units, &spelling).filter(|_| !spelling.is_empty()) {
                (column.unit, any) = (Some(size), true);
            }
        }
        any
    }
}
