import hla.rti1516_2025.FederateHandleSet;
import hla.rti1516_2025.InteractionClassHandle;
import hla.rti1516_2025.ParameterHandle;
import hla.rti1516_2025.RTIambassador;
import hla.rti1516_2025.ResignAction;
import hla.rti1516_2025.RtiFactory;
import hla.rti1516_2025.RtiFactoryFactory;
import hla.rti1516_2025.encoding.DataElement;
import hla.rti1516_2025.encoding.EncoderFactory;
import hla.rti1516_2025.encoding.HLAfixedRecord;
import hla.rti1516_2025.exceptions.FederatesCurrentlyJoined;
import hla.rti1516_2025.exceptions.FederationExecutionAlreadyExists;
import hla.rti1516_2025.exceptions.RTIexception;
import hla.rti1516_2025.time.LogicalTime;
import hla.rti1516_2025.time.LogicalTimeInterval;
import java.io.File;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * What every time-managed federate does, on the standard API alone. With other package names, it
 * and its subclasses compile against IEEE 1516-2010.
 */
@SuppressWarnings("rawtypes") // as the callbacks of 2010 are declared
abstract class Federate extends Binding {
  private static final String FEDERATION = "factory";

  /** An interaction class with its one parameter. */
  record Transfer(InteractionClassHandle handle, ParameterHandle parameter) {}

  /** An interaction or a reflection. */
  record Message(Object subject, byte[] value, byte[] tag, Object time) {}

  RTIambassador rti;
  EncoderFactory encoders;
  Object now;

  private final Set<String> news = new HashSet<>();
  private List<Message> inbox = new ArrayList<>();
  private String lost;

  /** Takes the server's address, a password and the file of the FOM. */
  void join(String[] args, String name, String time) throws Exception {
    RtiFactory factory = RtiFactoryFactory.getRtiFactory();
    rti = factory.getRtiAmbassador();
    encoders = factory.getEncoderFactory();
    connect(rti, args[0], args[1]);
    try {
      create(rti, FEDERATION, new File(args[2]), time);
    } catch (FederationExecutionAlreadyExists expected) {
      // Another federate was first.
    }
    rti.joinFederationExecution(name, getClass().getName(), FEDERATION);
  }

  Transfer transfer(String entity, String from, String to) throws RTIexception {
    var handle = rti.getInteractionClassHandle("HLAinteractionRoot.transferEntity.transferEntityTo"
        + to + ".transfer" + entity + "Entity" + from + "to" + to);
    return new Transfer(handle, rti.getParameterHandle(handle, entity + "Entity"));
  }

  HLAfixedRecord record(String entity, String from, String to, DataElement... attributes) {
    HLAfixedRecord record = encoders.createHLAfixedRecord();
    for (String name : List.of(entity, from, to)) {
      record.add(encoders.createHLAASCIIstring(name));
    }
    for (DataElement attribute : attributes) {
      record.add(attribute);
    }
    return record;
  }

  void send(Transfer transfer, HLAfixedRecord record, byte[] tag, LogicalTime time)
      throws RTIexception {
    var values = rti.getParameterHandleValueMapFactory().create(1);
    values.put(transfer.parameter(), record.toByteArray());
    rti.sendInteraction(transfer.handle(), values, tag, time);
  }

  void start(LogicalTimeInterval lookahead) throws RTIexception {
    rti.enableTimeRegulation(lookahead);
    await("regulating");
    rti.enableTimeConstrained();
    await("constrained");
    rti.registerFederationSynchronizationPoint("ReadyToRun", new byte[0]);
    await("announced ReadyToRun");
    rti.synchronizationPointAchieved("ReadyToRun");
    await("synchronised ReadyToRun");
  }

  List<Message> awaitGrant() throws RTIexception {
    await("grant");
    List<Message> messages = inbox;
    inbox = new ArrayList<>();
    return messages;
  }

  void leave() throws RTIexception {
    rti.resignFederationExecution(ResignAction.DELETE_OBJECTS);
    try {
      rti.destroyFederationExecution(FEDERATION);
    } catch (FederatesCurrentlyJoined expected) {
      // The last to leave destroys it.
    }
    rti.disconnect();
  }

  private void await(String what) throws RTIexception {
    while (!news.remove(what)) {
      if (lost != null) {
        throw new IllegalStateException("the connection was lost: " + lost);
      }
      rti.evokeCallback(1);
    }
  }

  @Override
  void deliver(Object subject, Iterable<byte[]> values, byte[] tag, Object time) {
    var value = values.iterator();
    inbox.add(new Message(subject, value.hasNext() ? value.next() : null, tag, time));
  }

  @Override
  public void connectionLost(String reason) {
    lost = reason;
  }

  @Override
  public void announceSynchronizationPoint(String label, byte[] tag) {
    news.add("announced " + label);
  }

  @Override
  public void federationSynchronized(String label, FederateHandleSet failed) {
    news.add("synchronised " + label);
  }

  @Override
  public void timeRegulationEnabled(LogicalTime time) {
    news.add("regulating");
  }

  @Override
  public void timeConstrainedEnabled(LogicalTime time) {
    news.add("constrained");
  }

  @Override
  public void timeAdvanceGrant(LogicalTime time) {
    now = time;
    news.add("grant");
  }
}
